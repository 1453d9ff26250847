import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { STRAGGLER_MS } from "../../packages/runtime/src/directory/registry-directory.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import { connectTo } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { consumer, provider } from "../discovery/fixture.js";
import { eventually, type Nacos, type Peer, startNacos, startPeer, startZooKeeper } from "../harness/index.js";

let nacos: Nacos;
let zooKeeper: Awaited<ReturnType<typeof startZooKeeper>>;
let java: Peer;
const registries = { Nacos: "", ZooKeeper: "" };

beforeAll(async () => {
  [nacos, zooKeeper] = await Promise.all([startNacos(), startZooKeeper()]);
  // The apps log in as a user who is no administrator.
  await nacos.ask("POST", "/v3/auth/user", { username: "ann", password: "secret" });
  await nacos.ask("POST", "/v3/auth/role", { role: "apps", username: "ann" });
  await nacos.ask("POST", "/v3/auth/permission", { role: "apps", resource: "public:*:*", action: "rw" });
  registries.Nacos = `nacos://${nacos.address}?username=ann&password=secret&file=false`;
  registries.ZooKeeper = `${zooKeeper.url}?file=false`;
  const properties = { "com.alibaba.nacos.client.local.ip": "127.0.0.1" };
  java = await startPeer({
    suite: "discovery",
    main: "discovery.AppsPeer",
    args: [nacos.url],
    properties,
    libraries: "micrometer",
  });
});
afterAll(async () => {
  await java?.stop();
  await Promise.all([nacos?.close(), zooKeeper?.close()]);
});

async function setRule(registry: string, name: string, text: string) {
  const connection = await connectTo(openRegistry(parseRegistryAddress(registry)));
  await connection.write({ kind: "rule", name }, text);
}

/** What Dubbo Admin 0.6 writes for a weight. */
const weightRule = (key: string, port: number, weight: number) => `configs:
- addresses: ['127.0.0.1:${port}']
  enabled: true
  parameters: { weight: ${weight} }
  side: provider
  type: weight
enabled: false
key: '${key}'
scope: service
`;

describe("a host that is switched off in Nacos", () => {
  const edit = (serviceName: string, port: number, change: object) =>
    nacos.ask("PUT", "/v3/admin/ns/instance", { serviceName, ip: "127.0.0.1", port: `${port}`, ...change });

  test.each([
    ["instance", "enabled", "false", "true"],
    ["interface", "enabled", "false", "true"],
    ["instance", "weight", "0", "1"],
    ["interface", "weight", "0", "1"],
  ])("at %s level by %s=%s gets no calls, also from a consumer that starts later", async (level, key, off, on) => {
    const version = `${level}-${key}`;
    const serviceName = level === "instance" ? version : `providers:test.Echo:${version}:`;
    const { port } = await provider(registries.Nacos, "a", { name: version }, { version });
    await provider(registries.Nacos, "b", { name: version }, { version });
    const early = await consumer(registries.Nacos, { version, check: false });
    await early.reaches("a", "b");
    await edit(serviceName, port, { [key]: off });
    await early.reaches("b");
    const startedAt = performance.now();
    const late = await consumer(registries.Nacos, { version });
    // A consumer starts with one level alone if the server takes longer than this over the other.
    if (performance.now() - startedAt >= STRAGGLER_MS) await late.reaches("b");
    expect(await late.answers()).toEqual(["b"]);
    await edit(serviceName, port, { [key]: on });
    await Promise.all([early.reaches("a", "b"), late.reaches("a", "b")]);
  });

  test("stays off if it is Java's, while providers of one level alone are called, and nothing is logged", async () => {
    const version = "mixed";
    const { reaches, logger } = await consumer(registries.Nacos, { version, check: false, providedBy: "java,only" });
    const port = await java.call<number>("start", { name: "java", label: "java", version });
    await provider(registries.Nacos, "a", { name: "only", registerMode: "interface" }, { version });
    await provider(registries.Nacos, "b", { name: "only", registerMode: "instance" }, { version });
    await reaches("a", "b", "java");
    const list = () => nacos.ask("GET", "/v3/admin/ns/instance/list", { serviceName: "java" });
    await eventually(async () => expect((await list()).data).toHaveLength(1));
    for (const serviceName of ["java", "providers:test.Echo:mixed:"]) {
      await edit(serviceName, port, { enabled: "false" });
      await reaches("a", "b");
      await edit(serviceName, port, { enabled: "true" });
      await reaches("a", "b", "java");
    }
    expect(JSON.stringify(logger.lines)).not.toContain("which hosts are offline");
  });
});

test("Java Dubbo 2.7 and we obey an override with each key that Admin puts into it, on both sides", async () => {
  const [url, version] = [registries.ZooKeeper, "1.0.0"];
  const peer = await startPeer({
    suite: "discovery",
    main: "discovery.CallerPeer",
    args: [zooKeeper.url],
    version: "2.7",
  });
  onTestFinished(() => peer.stop());
  const ports = { java: await peer.call<number>("provide", version, "java") };
  for (const label of ["a", "b"]) ports[label] = (await provider(url, label, {}, { version })).port;
  const ours = await consumer(url, { version });
  await peer.call("consume", "id", version, {});
  const bothReach = async (text: string, ...labels: string[]) => {
    await setRule(url, "test.Echo:1.0.0:.configurators", text);
    await ours.reaches(...labels);
    await eventually(async () => expect(await peer.call("answers", "id")).toEqual(labels));
  };
  for (const key of ["test.Echo", "test.Echo:1.0.0:", "test.Echo:1.0.0"]) {
    const item = `{ side: consumer, providerAddresses: ["127.0.0.1:${ports.a}"], parameters: { disabled: true } }`;
    await bothReach(
      `configVersion: v2.7\nscope: service\nkey: '${key}'\nenabled: true\nconfigs: [${item}]`,
      "b",
      "java",
    );
    await bothReach(weightRule(key, ports.b, 0), "a", "java");
    await bothReach(weightRule(key, ports.java, 0), "a", "b");
  }
});

test.each(["Nacos", "ZooKeeper"])("%s: rules under Admin's and under the oldest keys are obeyed", async (kind) => {
  const [url, version] = [registries[kind], "2.0"];
  const a = await provider(url, "a", { name: "keys" }, { version });
  const b = await provider(url, "b", { name: "keys" }, { version });
  const { reaches } = await consumer(url, { version, check: false });
  await reaches("a", "b");
  await setRule(url, "test.Echo:2.0.configurators", weightRule("test.Echo:2.0", a.port, 0));
  await reaches("b");
  await setRule(url, "test.Echo:2.0:.configurators", weightRule("test.Echo:2.0:", b.port, 0));
  await reaches("a");
  await setRule(url, "test.Echo:2.0:.configurators", weightRule("test.Echo:2.0:", b.port, 100));
  await reaches("a", "b");
  await setRule(url, "test.Echo:2.0.condition-router", `key: test.Echo\nconditions: ["=> port = ${b.port}"]`);
  await reaches("b");
  await setRule(url, "test.Echo:2.0:.condition-router", `key: test.Echo\nconditions: ["=> port = ${a.port}"]`);
  await reaches("a");
});

test("a Java provider that starts under a rule's weight of 0 gets calls once the rule is lifted", async () => {
  const [url, version] = [registries.Nacos, "lifted"];
  const rule = (weight: number) =>
    `configVersion: v3.0\nkey: test.Echo:lifted\nconfigs: [{ side: provider, applications: [lifted], parameters: { weight: ${weight} } }]`;
  await setRule(url, "test.Echo:lifted:.configurators", rule(0));
  await java.call("start", { name: version, label: "java", version });
  await provider(url, "a", { name: "beside" }, { version });
  await (await consumer(url, { version, subscribeMode: "instance", providedBy: version, check: false })).reaches(
    "java",
  );
  const { reaches } = await consumer(url, { version });
  await reaches("a");
  await setRule(url, "test.Echo:lifted:.configurators", rule(100));
  await reaches("a", "java");
});
