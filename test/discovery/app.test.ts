import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Denial } from "../../packages/runtime/src/registry/denial.js";
import { echoing, failureOf, gate } from "../app/fixture.js";
import { freePort } from "../harness/free-port.js";
import { consumer, Echo, eventually, flakyRegistry, provider, registeredApp, steadyLoad } from "./fixture.js";
import { startRelay } from "./relay.js";

const SERVER = { host: "127.0.0.1", port: 0 };

describe("levels", () => {
  test.each(["dubbo", "tri"])("the default finds either level once, and each can be forced (%s)", async (protocol) => {
    const registry = createMemoryRegistry();
    for (const mode of ["all", "instance", "interface"]) {
      await provider(registry, mode, { name: mode, registerMode: mode }, { protocol });
    }
    const both = await consumer(registry, { cluster: "failfast" });
    const labels = await Promise.all(Array.from({ length: 30 }, () => both.client.echo("")));
    expect(labels.filter((label) => label === "all")).toHaveLength(10);
    expect(await both.answers()).toEqual(["all", "instance", "interface"]);
    expect(await (await consumer(registry, { subscribeMode: "instance" })).answers()).toEqual(["all", "instance"]);
    expect(await (await consumer(registry, { subscribeMode: "interface" })).answers()).toEqual(["all", "interface"]);
  });

  test("providedBy replaces the mapping", async () => {
    const registry = createMemoryRegistry();
    for (const name of ["one", "two"]) await provider(registry, name, { name, registerMode: "instance" });
    expect(await (await consumer(registry, { providedBy: "two" })).answers()).toEqual(["two"]);
  });

  test("remote metadata is read from the registry, and no metadata service is offered", async () => {
    const registry = flakyRegistry();
    await provider(registry, "a", { registerMode: "instance", metadataType: "remote" });
    const [{ metadata }] = await registry.instances();
    const key = { kind: "metadata", application: "echoes", revision: metadata["dubbo.metadata.revision"] };
    expect(Object.keys(JSON.parse(await registry.entry(key)).services)).toEqual(["test.Echo:dubbo", "test.Echo:tri"]);
    expect(await (await consumer(registry)).answers()).toEqual(["a"]);
  });

  test("a service provided after start makes a new revision, and the first one stays reachable", async () => {
    const registry = createMemoryRegistry();
    const { app } = await provider(registry, "old", { registerMode: "instance" });
    const [first, second] = [await consumer(registry), await consumer(registry, { version: "2", check: false })];
    const load = steadyLoad(() => first.client.echo(""));
    app.provide(Echo, { ...echoing, echo: () => "new" }, { version: "2" });
    await second.reaches("new");
    await load.seen("old");
    expect(await load.stop()).toEqual([]);
  });

  test("a consumer is registered without its token, until its app stops", async () => {
    const registry = flakyRegistry();
    const { app } = await consumer(registry, { check: false, version: "1", parameters: { token: "secret" } });
    const [url] = await registry.urls("consumers");
    expect(url).toMatch(/^consumer:\/\/127\.0\.0\.1\/test\.Echo\?application=caller&category=consumers&.*version=1$/);
    const key = { interfaceName: Echo.name, group: "", version: "1", side: "consumer", application: "caller" };
    const definition = await registry.entry({ kind: "definition", ...key });
    expect(JSON.parse(definition)).toMatchObject({ side: "consumer", methods: "copy,echo,tell" });
    expect(url + definition).not.toContain("secret");
    await app.stop();
    expect(await registry.urls("consumers")).toEqual([]);
  });
});

test.each(["dubbo", "tri"])(
  "a connection opens on need, outlives changes, and lets a call finish (%s)",
  async (protocol) => {
    const registry = createMemoryRegistry();
    const port = await freePort();
    const relay = await startRelay(port);
    const [arrived, released] = [gate(), gate()];
    const options = { name: "echoes", registerMode: "interface", advertise: { port: relay.port } };
    const { app } = registeredApp(registry, { ...options, server: { ...SERVER, port } });
    const tell = () => {
      arrived.open();
      return released.opened;
    };
    app.provide(Echo, { ...echoing, tell }, { protocol });
    await app.start();
    const { client } = await consumer(registry);
    expect(relay.accepted).toBe(0);

    const slow = client.tell("");
    await arrived.opened;
    await (await provider(registry, "passing", {}, { protocol })).app.stop();
    expect(await client.echo("own")).toBe("own");
    await app.offline();
    await expect(client.echo("")).rejects.toThrow("no provider");
    released.open();
    await slow;
    expect(relay.accepted).toBe(1);
  },
);

describe("check", () => {
  test("start fails without a provider, says why, and leaves nothing registered", async () => {
    const registry = flakyRegistry();
    for (const label of ["a", "b", "c"]) await provider(registry, label, {}, { version: "2.0.0" });
    const { app } = registeredApp(registry, { name: "caller", server: SERVER });
    app.provide(Echo, echoing, { group: "own", version: "1.0.0", register: false });
    app.provide(Echo, echoing, { interface: "test.Other" });
    app.consume(Echo, { version: "1.0.0" });
    await expect(app.start()).rejects.toThrow("3 are registered in flaky, with version 2.0.0, and 1.0.0 was asked for");
    const left = [registry.urls("consumers"), registry.urls("providers", "test.Other"), registry.instances("caller")];
    expect(await Promise.all(left)).toEqual([[], [], []]);
  });

  test("with check: false, a provider that starts later is picked up", async () => {
    const registry = createMemoryRegistry();
    const { client, reaches } = await consumer(registry, { check: false });
    await expect(client.echo("")).rejects.toThrow("none is registered in memory");
    await provider(registry, "late");
    await reaches("late");
  });

  test("a call before start waits for the first list", async () => {
    const registry = createMemoryRegistry();
    await provider(registry, "a", { registerMode: "instance" });
    expect(await registeredApp(registry).app.consume(Echo).echo("")).toBe("a");
  });

  test("a provider cannot start while its registry is down, unless the registry has check: false", async () => {
    const address = flakyRegistry();
    address.stop();
    await expect(provider({ address, timeoutMs: 100 }, "a")).rejects.toThrow(
      "cannot register test.Echo: flaky cannot be reached: it is switched off",
    );
    await provider({ address, check: false }, "b");
    address.start();
    await (await consumer(address, { check: false })).reaches("b");
  });
});

describe("lifecycle", () => {
  test("manual registration, online and offline, at both levels", async () => {
    const registry = flakyRegistry();
    const { app } = await provider(registry, "a", { manualRegister: true }, { protocol: "dubbo" });
    const counts = async () => [(await registry.urls()).length, (await registry.instances()).length];
    expect(await counts()).toEqual([0, 0]);
    await app.online();
    expect(await counts()).toEqual([1, 1]);
    await app.offline(Echo);
    expect(await counts()).toEqual([0, 0]);
    await Promise.all([app.online(Echo), app.offline(), app.online()]);
    expect(await counts()).toEqual([1, 1]);
    await Promise.all([app.offline(), app.online(), app.offline()]);
    expect(await counts()).toEqual([0, 0]);
  });

  test("a delayed service registers by itself, or at once with online", async () => {
    const registry = flakyRegistry();
    const slow = await provider(registry, "slow", {}, { delayMs: 3_600_000 });
    expect(await registry.urls()).toEqual([]);
    await provider(registry, "quick", {}, { delayMs: 20 });
    const { reaches } = await consumer(registry, { check: false });
    await reaches("quick");
    await slow.app.online();
    await reaches("quick", "slow");
  });

  test("offline while the registry is down fails at once, and still holds when it is back", async () => {
    const registry = flakyRegistry();
    const { app } = await provider({ address: registry, timeoutMs: 3_600_000 }, "a");
    app.provide(Echo, echoing, { interface: "test.Other" });
    registry.stop();
    await expect(app.offline()).rejects.toThrow("cannot unregister test.Echo, test.Other: flaky cannot be reached");
    registry.start();
    await app.offline().catch(() => eventually(() => app.offline()));
    expect([await registry.urls(), await registry.instances()]).toEqual([[], []]);
  });

  test("the environment outranks advertise, which outranks the server's address", async () => {
    const registry = flakyRegistry();
    await provider(registry, "a", { advertise: { host: "a.test", port: 1 } }, { protocol: "dubbo" });
    vi.stubEnv("DUBBO_IP_TO_REGISTRY", "::1").stubEnv("DUBBO_PORT_TO_REGISTRY", "2");
    onTestFinished(() => void vi.unstubAllEnvs());
    await provider(registry, "b", { advertise: { host: "a.test", port: 1 } }, { protocol: "dubbo" });
    const addresses = (await registry.urls()).map((url) => url.split("/")[2]);
    expect(addresses).toEqual(["a.test:1", "[::1]:2"]);
    vi.stubEnv("DUBBO_IP_TO_REGISTRY", "0.0.0.0");
    await expect(provider(registry, "c")).rejects.toThrow("DUBBO_IP_TO_REGISTRY must be a host that others can dial");
  });
});

describe("several registries", () => {
  async function twoZones(east = {}, west = {}) {
    const [a, b] = [flakyRegistry(), flakyRegistry()];
    const providers = { east: await provider(a, "east"), west: await provider(b, "west") };
    const registries = { east: { address: a, zone: "e", ...east }, west: { address: b, zone: "w", ...west } };
    return { a, b, providers, from: (options = {}) => consumer(undefined, options, { registries }) };
  }

  test("a service chooses among them; by default it uses all but those with default: false", async () => {
    const { from } = await twoZones();
    await (await from()).reaches("east", "west");
    expect(await (await from({ registry: "west" })).answers()).toEqual(["west"]);
    await expect(from({ registry: "north" })).rejects.toThrow('registry must be one of east, west, got "north"');
    expect(await (await (await twoZones({ default: false })).from()).answers()).toEqual(["west"]);
  });

  test("preferred, zone and weight", async () => {
    const { from, providers } = await twoZones({}, { preferred: true });
    const { answers, reaches } = await from();
    expect(await answers()).toEqual(["west"]);
    await providers.west.app.stop();
    await reaches("east");
    expect(await (await (await twoZones()).from({ zone: "e" })).answers()).toEqual(["east"]);
    expect(await (await (await twoZones({ weight: 0 })).from()).answers()).toEqual(["west"]);
  });

  test("one that is down does not fail calls", async () => {
    const { a, from } = await twoZones({ timeoutMs: 100 });
    a.stop();
    expect(await (await from()).answers()).toEqual(["west"]);
  });

  test("register-only and subscribe-only", async () => {
    const { a, b, from } = await twoZones({ subscribe: false }, { register: false });
    expect(await (await from()).answers()).toEqual(["west"]);
    const registries = { a: { address: a, subscribe: false }, b: { address: b, register: false } };
    await provider(undefined, "c", { name: "third", registries });
    expect([await a.instances("third"), await b.instances("third"), await b.urls("consumers")]).toMatchObject([
      [{ application: "third" }],
      [],
      [],
    ]);
  });
});

describe("the cache file", () => {
  function cacheFile() {
    const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-cache-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    return { folder, file: join(folder, "cache.json") };
  }

  test("lets a consumer start while the registry is down, with both levels and its rules", async () => {
    const { folder, file } = cacheFile();
    const address = flakyRegistry();
    await provider(address, "interface", { name: "one", registerMode: "interface" });
    await provider(address, "instance", { name: "two", registerMode: "instance", metadataType: "remote" });
    const { port } = await provider(address, "shunned");
    address.setRule("test.Echo::.condition-router", `key: test.Echo\nconditions: ["=> port != ${port}"]`);
    await (await consumer({ address, file })).app.stop();
    expect(readdirSync(folder)).toEqual(["cache.json"]);
    expect(JSON.parse(readFileSync(file, "utf8"))).toMatchObject({ version: 1, registry: "flaky" });
    expect(statSync(file).mode & 0o077).toBe(0);

    address.stop();
    const { answers, reaches } = await consumer({ address, file });
    expect(await answers()).toEqual(["instance", "interface"]);
    address.start();
    await reaches("instance", "interface", "shunned");
  });

  test.each([
    ['{"version":1,"registry":"flaky","lists":{"provi', "it is damaged"],
    ['{"version":1,"registry":"flaky","lists":{"a":1}}', "it is damaged"],
    ['{"version":2}', "its version is not 1"],
    ['{"version":1,"registry":"other","lists":{}}', "it is that of another registry"],
  ])("%s is ignored with a warning, and replaced", async (text, why) => {
    const { file } = cacheFile();
    writeFileSync(file, text);
    const address = flakyRegistry();
    address.stop();
    const { app, logger, reaches } = await consumer({ address, file }, { check: false });
    await eventually(() =>
      expect(logger.lines).toContainEqual(
        expect.objectContaining({ level: "warn", message: `ignoring the registry cache ${file}: ${why}` }),
      ),
    );
    address.start();
    await provider(address, "a");
    await reaches("a");
    await app.stop();
    expect(JSON.parse(readFileSync(file, "utf8")).lists["mapping test.Echo"]).toEqual(["echoes"]);
  });

  test("stands in for a registry that denies the app, which without it fails start at once", async () => {
    const { file } = cacheFile();
    const registry = flakyRegistry();
    const address = { name: "flaky", connect: () => Promise.reject(new Denial("wrong password")) };
    const denying = { address, file, timeoutMs: 3_600_000 };
    await expect(consumer(denying)).rejects.toThrow("no provider: flaky: wrong password");
    await provider(registry, "a");
    await (await consumer({ address: registry, file })).app.stop();
    expect(await (await consumer(denying)).answers()).toEqual(["a"]);
  });

  test("without one, start says that the registry cannot be reached", async () => {
    const address = flakyRegistry();
    address.stop();
    await expect(consumer({ address, timeoutMs: 100 })).rejects.toThrow("flaky cannot be reached: it is switched off");
  });
});

describe("options", () => {
  test.each([
    ["etcd://127.0.0.1:1", "must start with zookeeper://"],
    ["user:hunter2@127.0.0.1:1", "must look like zookeeper://host:2181"],
    ["zookeeper://user:hunter2@127.0.0.1:99999", "server 1 in a registry's address must be a host, or host:port"],
    ["zookeeper://user:hunter2@127.0.0.1:1?timeout=soon", "registry.timeoutMs: expected a whole number"],
    [{ address: "zookeeper://127.0.0.1:1", pasword: "hunter2" }, "unknown option registry.pasword; did you mean"],
    [{ address: "zookeeper://127.0.0.1:1", password: 2 }, "registry.password: expected text"],
    [{ group: "g" }, "the option registry.address is required"],
  ])("%o is refused, and no password is shown", async (registry, message) => {
    const error = await failureOf(consumer(registry));
    expect(error.message).toContain(message);
    expect(error.message).not.toContain("hunter2");
  });
});

describe("override rules", () => {
  const rule = (side: string, item: string) =>
    `configVersion: v3.0\nscope: service\nkey: test.Echo\nconfigs:\n- { side: ${side}, ${item} }`;

  test.each(["interface", "instance"])("a provider applies its own, and registers again (%s)", async (registerMode) => {
    const registry = createMemoryRegistry();
    await provider(registry, "a", { registerMode });
    const { port } = await provider(registry, "b", { registerMode });
    const { client, reaches } = await consumer(registry);
    const load = steadyLoad(() => client.echo(""));
    const disable = rule("provider", `addresses: ["127.0.0.1:${port}"], parameters: { disabled: true }`);
    registry.setRule("test.Echo::.configurators", disable);
    await reaches("a");
    registry.setRule("test.Echo::.configurators", undefined);
    await reaches("a", "b");
    expect(await load.stop()).toEqual([]);
  });

  test("a provider that a rule disables does not come up enabled", async () => {
    const registry = flakyRegistry();
    registry.setRule("test.Echo::.configurators", rule("provider", "parameters: { disabled: true }"));
    await provider(registry, "a", {}, { protocol: "dubbo" });
    expect(await registry.urls()).toEqual([expect.stringContaining("&disabled=true&")]);
  });

  test("a consumer's timeout changes live, and a mock works with no provider", async () => {
    const registry = createMemoryRegistry();
    const { app } = registeredApp(registry, { name: "slow", server: SERVER, drainTimeoutMs: 0 });
    app.provide(Echo, { ...echoing, tell: () => new Promise(() => {}) });
    await app.start();
    registry.setRule("test.Echo::.configurators", rule("consumer", "parameters: { tell.timeout: 7 }"));
    const { client } = await consumer(registry);
    await expect(client.tell("")).rejects.toThrow(/\b7 ms/);
    await app.stop();
    registry.setRule("test.Echo::.configurators", rule("consumer", "parameters: { mock: 'force:return mocked' }"));
    await eventually(async () => expect(await client.echo("")).toBe("mocked"));
  });
});
