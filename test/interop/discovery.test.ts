import { readFileSync } from "node:fs";
import { basicAuth } from "@dubbo-ts/runtime/filters";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { browseRegistry } from "../../packages/runtime/src/integrations/tooling/registry-browser.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import { connectTo } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { echoing, gate } from "../app/fixture.js";
import { cacheFile } from "../discovery/cache-file.js";
import { consumer, Echo, provider, registeredApp, steadyLoad } from "../discovery/fixture.js";
import { Catalog, Namer } from "../gen/discovery/index.js";
import { eventually, startPeer, startZooKeeper } from "../harness/index.js";

let zooKeeper: Awaited<ReturnType<typeof startZooKeeper>>;
let java: Awaited<ReturnType<typeof startPeer>>;
let url: string;

const SERVER = { host: "127.0.0.1", port: 0 };
const MODES = ["interface", "instance", "all"];
const CASES = MODES.flatMap((mode) => ["dubbo", "tri"].map((protocol) => [mode, protocol]));
const STEPS = { interface: "FORCE_INTERFACE", instance: "FORCE_APPLICATION" };

beforeAll(async () => {
  zooKeeper = await startZooKeeper();
  url = `${zooKeeper.url}?file=false`;
  // By default Java may sit on a change of addresses for 5 s.
  const args = [`${zooKeeper.url}?delay-notification=200`];
  java = await startPeer({ suite: "discovery", main: "discovery.AppsPeer", args });
});
afterAll(async () => {
  await java?.stop();
  await zooKeeper?.close();
});

/** Java's consumer of one version, by default with its own choice of level. */
async function javaConsumer(version: string, level?: string, peer = java) {
  const id = `${version} ${level}`;
  await peer.call("consume", id, version, level === undefined ? {} : { "migration.step": STEPS[level] });
  const answers = () => peer.call<string[]>("answers", id);
  const reaches = (...labels: string[]) => eventually(async () => expect(await answers()).toEqual(labels));
  return { id, answers, reaches };
}

async function setRule(name: string, text: string, address = url) {
  const connection = await connectTo(openRegistry(parseRegistryAddress(address)));
  await connection.write({ kind: "rule", name }, text);
}

describe("Java Dubbo 3.3", () => {
  test.each(CASES)("finds and calls us: register mode %s over %s", async (registerMode, protocol) => {
    const version = `node-${registerMode}-${protocol}`;
    await provider(url, "node", { name: version, registerMode }, { version, protocol });
    for (const level of [undefined, ...(registerMode === "all" ? ["interface", "instance"] : [])]) {
      await (await javaConsumer(version, level)).reaches("node");
    }
  });

  test.each(CASES)("is found and called: register mode %s over %s", async (registerMode, protocol) => {
    const version = `java-${registerMode}-${protocol}`;
    await java.call("start", { name: version, label: version, version, registerMode, protocol, token: "true" });
    for (const subscribeMode of MODES) {
      const { answers } = await consumer(url, { version, subscribeMode, check: false });
      if ([registerMode, subscribeMode].includes("all") || registerMode === subscribeMode) {
        expect(await answers()).toEqual([version]);
      } else {
        await expect(answers()).rejects.toThrow("no provider");
      }
    }
  });

  test("remote metadata, both ways", async () => {
    const options = { registerMode: "instance", metadataType: "remote" };
    await provider(url, "node", { name: "node-remote", ...options }, { version: "node-remote" });
    await (await javaConsumer("node-remote")).reaches("node");
    // It names only fastjson2, and accepts hessian2 all the same.
    const app = { name: "java-remote", label: "java", version: "java-remote", serialization: "fastjson2" };
    await java.call("start", { ...app, ...options });
    expect(await (await consumer(url, { version: "java-remote" })).answers()).toEqual(["java"]);
  });

  test("is found at instance level when basic auth guards its metadata service too", async () => {
    const [version, credentials] = ["java-auth", { username: "ann", password: "secret" }];
    const app = { name: version, label: "java", version, protocol: "tri", registerMode: "instance" };
    const settings = Object.entries({ auth: "true", ...credentials });
    const properties = Object.fromEntries(settings.map(([key, value]) => [`dubbo.provider.${key}`, value]));
    await java.call("start", { ...app, properties });
    expect(await (await consumer(url, { version, filters: [basicAuth(credentials)] })).answers()).toEqual(["java"]);
  });

  test("its published password stays out of the cache file and of a listing", async () => {
    const [version, credentials] = ["java-cached", { username: "ann", password: "hunter2" }];
    const settings = Object.entries({ auth: "true", ...credentials });
    const properties = Object.fromEntries(settings.map(([key, value]) => [`dubbo.provider.${key}`, value]));
    await java.call("start", {
      name: version,
      label: "java",
      version,
      protocol: "tri",
      registerMode: "all",
      properties,
    });
    const file = cacheFile();
    const options = { version, filters: [basicAuth(credentials)] };
    const { app } = registeredApp({ address: zooKeeper.url, file });
    const passwords = new Map<string, string>();
    for (const subscribeMode of ["interface", "instance"]) {
      const route = (providers) => {
        passwords.set(subscribeMode, providers[0].url.params.get("password"));
        return providers;
      };
      expect(await app.consume(Echo, { ...options, subscribeMode, routers: [{ route }] }).echo("")).toBe("java");
    }
    expect([...passwords.values()]).toEqual(["hunter2", "hunter2"]);
    await app.stop();

    const browser = await browseRegistry(url);
    onTestFinished(() => browser.close());
    for (const text of [readFileSync(file, "utf8"), JSON.stringify(await browser.providers(Echo.name))]) {
      expect(text).toContain(version);
      expect(text).not.toContain("hunter2");
    }
  });

  test("a protobuf service is found under its Java interface at both levels, and definitions are alike", async () => {
    await java.call("start", { name: "java-all", label: "java", version: "j", protocol: "tri", allServices: true });
    const { app } = registeredApp(url, { name: "node-all", server: SERVER });
    app.provide(Namer, { who: () => ({ text: "node" }) }, { version: "n" });
    app.provide(Catalog, Object.fromEntries(Catalog.methods.map(({ localName }) => [localName, () => null])));
    const namers = ["interface", "instance"].map((subscribeMode) =>
      app.consume(Namer, { version: "j", subscribeMode }),
    );
    await app.start();
    for (const namer of namers) expect((await namer.who({})).text).toBe("java");
    for (const step of Object.values(STEPS)) {
      expect(await java.call("askNamer", "n", { "migration.step": step })).toBe("node");
    }

    const browser = await browseRegistry(url);
    onTestFinished(() => browser.close());
    const [theirs, ours] = await eventually(async () => {
      const definitions = await browser.definitions(Catalog.name);
      expect(definitions).toMatchObject([{ application: "java-all", version: "j" }, { application: "node-all" }]);
      return definitions.map(({ text }) => JSON.parse(text));
    });
    const sorted = (list, key) => list.toSorted((a, b) => a[key].localeCompare(b[key]));
    expect(ours.canonicalName).toBe(theirs.canonicalName);
    expect(sorted(ours.methods, "name")).toEqual(sorted(theirs.methods, "name"));
    const ownTypes = ({ types }) => sorted(types, "type").filter(({ type }) => /discovery|List|\[]/.test(type));
    expect(ownTypes(ours)).toEqual(ownTypes(theirs));
    expect((await browser.consumers(Namer.proto.javaInterface)).map(({ application }) => application)).toEqual([
      "java-peer",
      "node-all",
    ]);
  });

  test.each(["dubbo", "tri"])("loses no call in a rolling restart of our providers over %s", async (protocol) => {
    const version = `rolling-${protocol}`;
    const start = (label: string) => provider(url, label, { name: version }, { version, protocol });
    const running = await Promise.all(["a", "b", "c"].map(start));
    const { id, reaches } = await javaConsumer(version);
    await reaches("a", "b", "c");
    await java.call("startLoad", id);
    for (const [index, { app }] of running.entries()) {
      await app.stop();
      await start(`new ${index}`);
      await eventually(async () => (await java.call<string[]>("seen")).includes(`new ${index}`));
    }
    expect(await java.call("stopLoad")).toEqual([]);
  });

  test.each(["interface", "instance"])("reads override rules as we do (%s level)", async (level) => {
    const version = `rules-${level}`;
    const ports = {};
    for (const label of ["a", "b", "c"]) {
      ports[label] = (await provider(url, label, { name: version }, { version, protocol: "dubbo" })).port;
    }
    const both = [await javaConsumer(version, level), await consumer(url, { version, subscribeMode: level })];
    const head = `configVersion: v3.0\nscope: service\nkey: test.Echo:${version}\n`;
    let step = 0;
    const apply = async (text: string, ...labels: string[]) => {
      // At instance level Java brings a disabled provider back only if another of its settings changes too.
      await setRule(`test.Echo:${version}:.configurators`, text + item("side: consumer", `step: ${++step}`));
      await Promise.all(both.map(({ reaches }) => reaches(...labels)));
    };
    const item = (fields: string, parameters = "disabled: true") => `- { ${fields}, parameters: { ${parameters} } }\n`;
    const at = (label: string) => `"127.0.0.1:${ports[label]}"`;
    const off = (label: string, more = "") => item(`side: consumer, providerAddresses: [${at(label)}]${more}`);

    await apply(`${head}configs:\n${off("a")}`, "b", "c");
    await apply(`${head}configs:\n${item(`side: provider, addresses: [${at("b")}]`, "weight: 0")}`, "a", "c");
    await apply(
      `${head}configs:\n${item(`side: consumer, match: { providerAddress: { exact: ${at("c")} } }`)}`,
      "a",
      "b",
    );
    const ignored = [
      off("b", ", applications: [someone-else]"),
      off("b", ", addresses: [192.0.2.1]"),
      off("b", ", type: disabled, enabled: false"),
    ];
    await apply(`${head}configs:\n${ignored.join("")}${off("a", ", enabled: false")}`, "b", "c");
    await apply(`${head}enabled: false\nconfigs:\n${off("a")}`, "a", "b", "c");
  });

  test("takes its payload limit from our provider", async () => {
    const { app } = registeredApp(url, { name: "node-large", server: SERVER, limits: { payloadBytes: 10_000_000 } });
    app.provide(Echo, echoing, { version: "large", protocol: "dubbo" });
    await app.start();
    for (const level of Object.keys(STEPS)) {
      const { id, reaches } = await javaConsumer("large", level);
      await reaches("");
      expect(await java.call("echoLength", id, 9_000_000)).toBe(9_000_000);
    }
  });

  test("takes its timeout from our provider's settings, as we do", async () => {
    const { app } = registeredApp(url, { name: "node-slow", server: SERVER });
    const { opened, open } = gate();
    onTestFinished(open);
    const options = { version: "slow", protocol: "dubbo", methods: { echo: { timeoutMs: 77 } } };
    app.provide(Echo, { ...echoing, echo: () => opened }, options);
    await app.start();
    // At instance level, Java lets the consumer's own timeout outrank a provider's for a method.
    const { answers } = await javaConsumer("slow", "interface");
    await eventually(() => expect(answers()).rejects.toThrow(/timeout: 77 ms|Timeout after 77ms/));
    await expect((await consumer(url, { version: "slow" })).answers()).rejects.toThrow(/\b77 ms/);
  });
});

test.each(["2.6", "2.7"])(
  "Java Dubbo %s: both ways, override:// URLs, and a kill that fails no call",
  async (version) => {
    const peer = await startPeer({ suite: "discovery", main: "discovery.CallerPeer", args: [zooKeeper.url], version });
    onTestFinished(() => peer.stop());
    await peer.call("provide", version, "java");
    const { port } = await provider(url, "a", { name: "node-old" }, { version });
    await provider(url, "b", { name: "node-old" }, { version });
    const ours = await consumer(url, { version, retries: undefined });
    const both = [ours, await javaConsumer(version, undefined, peer)];
    await Promise.all(both.map(({ reaches }) => reaches("a", "b", "java")));

    const connection = await connectTo(openRegistry(parseRegistryAddress(url)));
    const rule = {
      kind: "url",
      list: { interfaceName: Echo.name, category: "configurators", group: "", version },
      url: `override://127.0.0.1:${port}/test.Echo?category=configurators&disabled=true&version=${version}`,
    } as const;
    await connection.register(rule);
    await Promise.all(both.map(({ reaches }) => reaches("b", "java")));
    await connection.unregister(rule);

    const load = steadyLoad(() => ours.client.echo(""));
    await load.seen("a", "b", "java");
    await peer.stop();
    await load.seen("a", "b");
    expect(await load.stop()).toEqual([]);
  },
);

test("Java Dubbo 3.2: both ways at both levels", async () => {
  const args = [`${zooKeeper.url}?delay-notification=200`];
  // In a group of its own, since it waits long for the metadata of earlier tests' applications that need a login.
  const properties = { "peer.group": "older" };
  const registry = { address: url, group: "older" };
  const peer = await startPeer({ suite: "discovery", main: "discovery.CallerPeer", args, properties, version: "3.2" });
  onTestFinished(() => peer.stop());
  await peer.call("provide", "3.2", "java");
  await provider(registry, "node", { name: "node-3.2" }, { version: "3.2", protocol: "dubbo" });
  for (const level of ["interface", "instance"]) {
    await (await javaConsumer("3.2", level, peer)).reaches("java", "node");
    await (await consumer(registry, { version: "3.2", subscribeMode: level })).reaches("java", "node");
  }
});

test("Java Dubbo 3.3 with a registry group and digest auth: both levels, rules, and a SIGTERM that fails no call", async () => {
  const args = [`zookeeper://ann:secret@${zooKeeper.address}`];
  const properties = { "peer.group": "blue", "dubbo.service.shutdown.wait": 1500 };
  const peer = await startPeer({ suite: "discovery", main: "discovery.CallerPeer", args, properties });
  onTestFinished(() => peer.stop());
  const address = { address: url, group: "blue", username: "ann", password: "secret" };
  await peer.call("provide", "blue", "java");
  const { port } = await provider(address, "node", { name: "node-blue" }, { version: "blue", protocol: "dubbo" });
  const all = [];
  for (const level of ["interface", "instance"]) {
    all.push(
      await javaConsumer("blue", level, peer),
      await consumer(address, { version: "blue", subscribeMode: level }),
    );
  }
  await Promise.all(all.map(({ reaches }) => reaches("java", "node")));
  const item = `{ side: consumer, providerAddresses: ["127.0.0.1:${port}"], parameters: { disabled: true } }`;
  await setRule(
    "test.Echo:blue:.configurators",
    `configVersion: v3.0\nkey: test.Echo:blue\nconfigs: [${item}]`,
    `${args[0]}?namespace=blue`,
  );
  await Promise.all(all.map(({ reaches }) => reaches("java")));

  await provider(address, "staying", { name: "node-blue" }, { version: "blue" });
  const { client } = await consumer(address, { version: "blue" });
  const load = steadyLoad(() => client.echo(""));
  await load.seen("java", "staying");
  await peer.stop("SIGTERM");
  await load.seen("staying");
  expect(await load.stop()).toEqual([]);
});
