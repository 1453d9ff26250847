import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { workspace } from "../../packages/codegen/src/testing/workspace.js";
import { readConfigCenter } from "../../packages/runtime/src/app/discovery/center-settings.js";
import { browseRegistry } from "../../packages/runtime/src/integrations/tooling/registry-browser.js";
import { MIGRATION_GROUP } from "../../packages/runtime/src/registry/keys.js";
import { connectTo } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { cacheFile } from "../discovery/cache-file.js";
import { consumer, Echo, provider, steadyLoad } from "../discovery/fixture.js";
import { startRelay } from "../discovery/relay.js";
import { eventually, startNacos, startPeer, startZooKeeper } from "../harness/index.js";
import { startRedis } from "../harness/redis.js";

let registry: Awaited<ReturnType<typeof startZooKeeper>>;
let zooKeeper: typeof registry;
let nacos: Awaited<ReturnType<typeof startNacos>>;
let redis: Awaited<ReturnType<typeof startRedis>>;
let java: Awaited<ReturnType<typeof startPeer>>;

beforeAll(async () => {
  const libraries = "micrometer,jedis,redis-report";
  const outcomes = await Promise.allSettled([
    (async () => (nacos = await startNacos()))(),
    (async () => {
      [registry, zooKeeper, redis] = [await startZooKeeper(), await startZooKeeper(), await startRedis()];
      java = await startPeer({ suite: "discovery", main: "discovery.CentersPeer", libraries });
    })(),
  ]);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
});
afterAll(async () => {
  await java?.stop();
  await Promise.all([registry?.close(), zooKeeper?.close(), nacos?.close(), redis?.stop()]);
});

const centerAt = (kind: string) =>
  ({ zookeeper: `${zooKeeper.url}?group=team`, nacos: nacos.url, redis: `${redis.url}?database=2` })[kind];

/** The keys with which a Java application finds the same servers. */
function javaKeys({ metadataReport, configCenter }, more = {}) {
  return {
    // By default Java may sit on a change of addresses for 5 s.
    "dubbo.registry.address": `${registry.url}?delay-notification=200&timeout=30000`,
    ...(metadataReport && { "dubbo.metadata-report.address": metadataReport }),
    ...(configCenter && { "dubbo.config-center.address": configCenter }),
    ...more,
  };
}

const javaReaches = (name: string, ...labels: string[]) =>
  eventually(async () => expect(await java.call("answers", name)).toEqual(labels));

async function publish(configCenter: string, name: string, text: string, group?: string) {
  const connection = await connectTo(readConfigCenter({ configCenter }).server);
  await connection.write({ kind: "rule", name, group }, text);
  await eventually(async () => (await connection.read({ kind: "rule", name, group })) === text);
}

test.each([
  ["zookeeper", "nacos", "local"],
  ["nacos", "zookeeper", "remote"],
  ["redis", "zookeeper", "remote"],
])("with metadata in %s and rules in %s, Java and we find each other (%s)", async (metadata, rules, metadataType) => {
  const centers = { metadataReport: centerAt(metadata), configCenter: centerAt(rules) };
  const version = `in-${metadata}`;
  const keys = javaKeys(centers, {
    "dubbo.application.register-mode": "instance",
    "dubbo.application.metadata-type": metadataType,
    "dubbo.provider.version": version,
    "dubbo.consumer.version": version,
  });
  const [theirs, ours] = [`java-${version}`, `node-${version}`];
  await java.call("provide", theirs, keys);
  const space = workspace();
  await eventually(async () => {
    const generated = await space.run(centers.metadataReport, "--out", "./gen");
    expect(generated).toMatchObject({ code: 0, stdout: expect.stringContaining("Generated 1 service") });
  });
  const options = { ...centers, name: ours, registerMode: "instance", metadataType };
  const { port } = await provider(registry.url, ours, options, { version });
  await java.call("consume", `caller-${version}`, keys);
  const { reaches } = await consumer(registry.url, { version }, centers);
  await Promise.all([reaches(theirs, ours), javaReaches(`caller-${version}`, theirs, ours)]);

  const rule = `configVersion: v3.0\nkey: ${Echo.name}\nconditions: ["=> port = ${port}"]`;
  await publish(centers.configCenter, `${Echo.name}:${version}:.condition-router`, rule);
  await Promise.all([reaches(ours), javaReaches(`caller-${version}`, ours)]);

  const doctor = ["doctor", registry.url, Echo.name, "--service-version", version];
  expect((await space.run(...doctor)).stdout).toMatch(/STOP +mapping.*\n.*--metadata-report/);
  const flags = ["--metadata-report", centers.metadataReport, "--config-center", centers.configCenter];
  expect(await space.run(...doctor, ...flags)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/in force: test.Echo:.*condition-router; no call goes to .*\n.*1 provider of 1/),
  });
  expect((await space.run("ls", registry.url, ...flags.slice(0, 2))).stdout).toContain(theirs);
  const call = ["call", registry.url, "Echo", "echo", '"hi"', "--service-version", version, ...flags.slice(0, 2)];
  expect((await space.run(...call)).stdout).toContain(`-${version}"`);
});

test("a registry that declines both roles leaves them to another, for Java and for us", async () => {
  const [version, theirs, ours] = ["declined", "java-declining", "node-declining"];
  const registries = {
    first: `${registry.url}?delay-notification=200&timeout=30000&use-as-metadata-center=false&use-as-config-center=false`,
    second: `${zooKeeper.url}?timeout=30000`,
  };
  const keys = {
    "dubbo.registries.first.address": registries.first,
    // In an address, Java ignores these.
    "dubbo.registries.first.use-as-metadata-center": "false",
    "dubbo.registries.first.use-as-config-center": "false",
    "dubbo.registries.second.address": registries.second,
    "dubbo.application.register-mode": "instance",
  };
  const sideKeys = (side: string) => ({ [`dubbo.${side}.version`]: version, [`dubbo.${side}.registry-ids`]: "first" });
  const scope = { version, registry: "first" };
  await java.call("provide", theirs, { ...keys, ...sideKeys("provider") });
  const { port } = await provider(undefined, ours, { name: ours, registries, registerMode: "instance" }, scope);
  await java.call("consume", "caller-declining", { ...keys, ...sideKeys("consumer") });
  const { reaches } = await consumer(undefined, scope, { registries });
  await Promise.all([reaches(theirs, ours), javaReaches("caller-declining", theirs, ours)]);
  const first = await connectTo(readConfigCenter({ configCenter: registry.url }).server);
  expect(String(await first.read({ kind: "mapping", interfaceName: Echo.name }))).not.toContain("declining");

  const rule = `configVersion: v3.0\nkey: ${Echo.name}\nconditions: ["=> port = ${port}"]`;
  await publish(registries.second, `${Echo.name}:${version}:.condition-router`, rule);
  await Promise.all([reaches(ours), javaReaches("caller-declining", ours)]);
});

test.each(["zookeeper", "nacos"])("the properties in %s give us the settings that they give Java", async (kind) => {
  const configCenter = `${{ zookeeper: `${zooKeeper.url}?namespace=prod`, nacos: nacos.url }[kind]}&group=ignored`;
  const keys = (value: string, ...names: string[]) => names.map((name) => `dubbo.provider.${name}=${value}\n`).join("");
  const name = `configured-${kind}`;
  const address = `dubbo.registry.address=${registry.url}?timeout=30000\ndubbo.registry.password=\nsecret=hush\n`;
  await publish(configCenter, "dubbo.properties", address + keys(name, "version", "group"), "shared");
  await publish(configCenter, "dubbo.properties", keys("own", "group"), name);
  const local = { version: "local", group: "local", weight: 7 };
  const localKeys = Object.entries(local).map(([key, value]) => [`dubbo.provider.${key}`, String(value)]);
  await java.call("provide", name, {
    "dubbo.config-center.address": configCenter,
    "dubbo.config-center.group": "shared",
    ...Object.fromEntries(localKeys),
  });
  const file = cacheFile();
  await provider(undefined, "node", {
    name,
    configCenter: { address: configCenter, group: "shared", file },
    provider: local,
  });
  const browser = await browseRegistry(registry.url);
  onTestFinished(() => browser.close());
  const listed = (await browser.providers(Echo.name)).providers.filter(({ application }) => application === name);
  const settings = { version: name, group: "own", params: { weight: "7" } };
  expect([...new Map(listed.map((one) => [one.port, one])).values()]).toMatchObject([settings, settings]);
  expect(readFileSync(file, "utf8")).not.toMatch(/hush|pass-/);
});

test("a migration rule moves our consumer as it moves Java's", async () => {
  const [version, name] = ["migrating", "migrant"];
  const configCenter = nacos.url;
  const keys = javaKeys({ configCenter }, { "dubbo.provider.version": version, "dubbo.consumer.version": version });
  await java.call("provide", "old-java", { ...keys, "dubbo.application.register-mode": "interface" });
  await provider(
    registry.url,
    "old-node",
    { name: "old-node", registerMode: "interface" },
    { version, protocol: "dubbo" },
  );
  await java.call("provide", "new", { ...keys, "dubbo.application.register-mode": "instance" });
  await java.call("consume", name, keys);
  const { reaches } = await consumer(
    registry.url,
    { version, subscribeMode: "application-first" },
    { name, configCenter },
  );
  const OLD = ["old-java", "old-node"];
  await Promise.all([reaches("new"), javaReaches(name, "new")]);
  for (const [rule, labels] of [
    ["step: APPLICATION_FIRST\nthreshold: 0.6", OLD],
    ["step: APPLICATION_FIRST\nthreshold: 0.5", ["new"]],
    ["step: FORCE_INTERFACE", OLD],
    [
      `step: FORCE_INTERFACE\ninterfaces: [{serviceKey: "${Echo.name}:${version}", step: FORCE_APPLICATION, force: true}]`,
      ["new"],
    ],
  ]) {
    await publish(configCenter, `${name}.migration`, `key: ${name}\n${rule}`, MIGRATION_GROUP);
    await Promise.all([reaches(...labels), javaReaches(name, ...labels)]);
  }
});

describe("Dubbo 2.7 with registry-type=service", () => {
  test.each(["2.7.8", "2.7"])(
    "%s is found through its own kind of mapping, also if it comes later",
    async (version) => {
      const early = await consumer(registry.url, { version, check: false });
      const name = `older-${version}`;
      const properties = { "peer.application": name };
      const peer = await startPeer({ suite: "discovery", main: "discovery.InstancePeer", version, properties });
      onTestFinished(() => peer.stop());
      await peer.call("provide", `${registry.url}?registry-type=service`, version);
      await early.reaches(name);
      expect(await (await consumer(registry.url, { version, subscribeMode: "instance" })).answers()).toEqual([name]);
      const { answers } = await consumer(registry.url, { version, subscribeMode: "interface", check: false });
      await expect(answers()).rejects.toThrow("no provider");
    },
  );

  // Its own Nacos client cannot talk to Nacos 3, so the mapping is written here as it would write it.
  test("has that mapping in Nacos as a group", async () => {
    const [name, configCenter] = ["test.Older", nacos.url];
    await provider(
      nacos.url,
      "a",
      { name: "mapped", registerMode: "instance", metadataReport: redis.url },
      { interface: name },
    );
    await publish(configCenter, "mapped", "1", `mapping/${name}`);
    await (await consumer(nacos.url, { interface: name, check: false })).reaches("a");
  });
});

test("the doctor tells Nacos's and Redis's refusals apart", async () => {
  for (const [url, step] of [
    [`nacos://${nacos.address}?username=nacos&password=hush`, "login"],
    [`nacos://${nacos.address}`, "login"],
    [`${nacos.url}&namespace=missing`, "namespace"],
    [`redis://:hush@${redis.address}`, "login"],
    [`${redis.url}?db.index=99`, "namespace"],
  ]) {
    const { code, stdout } = await workspace().run("doctor", url, Echo.name);
    expect([code, stdout]).toEqual([1, expect.stringContaining(`A first call stops at the step "${step}"`)]);
    expect(stdout).not.toMatch(/hush|pass-/);
  }
  const { stdout } = await workspace().run("doctor", `${nacos.url}&contextPath=/elsewhere`, Echo.name);
  expect(stdout).toMatch(/^STOP +login .*contextPath.*\n.*has not judged the credentials/m);
});

test("no call is lost while the centers are cut off or lose their data, and a consumer starts without them", async () => {
  const relay = await startRelay(zooKeeper.port);
  const center = `zookeeper://127.0.0.1:${relay.port}?session=2000`;
  const centers = { metadataReport: center, configCenter: center };
  const options = { ...centers, name: "steady", registerMode: "instance", metadataType: "remote" };
  const version = "steady";
  await provider(registry.url, "a", options, { version });
  await publish(zooKeeper.url, "dubbo.properties", `dubbo.consumer.version=${version}`, "caller");
  const cached = { address: registry.url, file: cacheFile() };
  await (await consumer(cached, {}, centers)).app.stop();
  const { client, reaches } = await consumer(registry.url, {}, centers);
  const load = steadyLoad(() => client.echo(""), 2);

  relay.silence();
  expect(await (await consumer(cached, {}, centers)).answers()).toEqual(["a"]);
  await zooKeeper.restart({ keepData: false });
  relay.mend();
  await eventually(() => consumer(registry.url, { version }, centers));
  const { port } = await provider(registry.url, "b", options, { version });
  await reaches("a", "b");
  await publish(zooKeeper.url, `${Echo.name}:${version}:.condition-router`, `conditions: ["=> port = ${port}"]`);
  await reaches("b");
  expect(await load.stop()).toEqual([]);
});
