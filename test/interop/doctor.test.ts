import { afterAll, beforeAll, expect, test } from "vitest";
import { workspace } from "../../packages/codegen/src/testing/workspace.js";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { MIGRATION_GROUP } from "../../packages/runtime/src/registry/keys.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import { connectTo } from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { Echo, provider } from "../discovery/fixture.js";
import { startRelay } from "../discovery/relay.js";
import { eventually, startZooKeeper } from "../harness/index.js";

let zooKeeper: Awaited<ReturnType<typeof startZooKeeper>>;
let systems = 0;

beforeAll(async () => {
  zooKeeper = await startZooKeeper();
});
afterAll(() => zooKeeper?.close());

/** A chroot of the test's own, with an operator's connection to it. */
async function system() {
  const url = `${zooKeeper.url}/system-${++systems}`;
  const operator = await connectTo(openRegistry(parseRegistryAddress(url)));
  const setRule = (name: string, text: string, group?: string) => operator.write({ kind: "rule", name, group }, text);
  return { url, operator, setRule };
}

const doctor = (...args: string[]) => workspace().run("doctor", ...args);

/** The line of the step that stops the call, with its advice. */
async function stop(...args: string[]) {
  const { code, stdout, stderr } = await doctor(...args);
  expect([code, stderr]).toEqual([1, ""]);
  expect(stdout).not.toContain("hush");
  return /^STOP .*\n.*/m.exec(stdout)?.[0].replace(/\s+/g, " ");
}

/** A port of ours that drops every connection. */
async function deadPort() {
  const relay = await startRelay(zooKeeper.port);
  relay.cut();
  return relay.port;
}

test("it passes every step on the way to a provider, and changes no node", async () => {
  const { url, operator } = await system();
  const { port } = await provider(url, "a", {}, { version: "1.0", token: "hush" });
  // A provider does not wait for its definition to be written.
  const scope = { interfaceName: Echo.name, group: "", version: "1.0", application: "echoes" };
  await eventually(async () => (await operator.read({ kind: "definition", side: "provider", ...scope })) !== undefined);
  const nodes = async () => /Node count: \d+/.exec(await zooKeeper.ask("srvr"))?.[0];
  const before = await nodes();
  const { code, stdout } = await doctor(url, Echo.name, "--service-version", "1.0");
  expect(await nodes()).toBe(before);
  expect(code).toBe(0);
  expect(stdout.replaceAll(String(port), "20880").replace(url, "URL")).toBe(`\
ok    registry           URL answers
ok    login              it lets us read
ok    namespace          1 interface
ok    interface level    1 provider: 127.0.0.1:20880
ok    mapping            echoes
ok    instance level     1 instance: 127.0.0.1:20880
ok    metadata           1 provider: 127.0.0.1:20880
ok    version and group  1 provider with version 1.0 and no group
ok    serialization      each accepts one that we speak, over dubbo, tri
ok    rules              none is in force
ok    providers          1 provider of 1 can be reached

A first call would reach a provider.
`);
  expect((await doctor(url)).stdout).toContain(`1 interface: ${Echo.name}\n\nName an interface`);
});

test("a server that cannot be reached, a wrong login, an empty namespace and a bad URL", async () => {
  const dead = `zookeeper://ann:hush@127.0.0.1:${await deadPort()}`;
  expect(await stop(dead)).toMatch(/^STOP registry .* cannot be reached: .* Check the host and the port/);
  const { url } = await system();
  await provider(url, "a");
  expect(await stop(url, Echo.name, "--metadata-report", dead)).toMatch(/^STOP metadata center .* cannot be reached/);
  expect(await stop(url, Echo.name, "--config-center", dead)).toMatch(/^STOP config center .* cannot be reached/);
  expect(await stop(`${url}?group=other`)).toMatch(/^STOP namespace it names no interface Copy the Java/);
  await provider(`${url}?group=locked&username=ann&password=right`, "a", { registerMode: "interface" });
  const wrong = `${url}?group=locked&username=ann&password=hush`;
  for (const args of [[wrong], [wrong, Echo.name]]) expect(await stop(...args)).toMatch(/^STOP login .*NO_AUTH/);
  for (const bad of ["ann:hush@zk.invalid", "etcd://ann:hush@zk.invalid"]) {
    expect(await doctor(bad)).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: (?!.*hush).*\n$/) });
  }
});

test("a wrong name, version or tag, and a provider that has gone", async () => {
  const { url } = await system();
  const { app } = await provider(url, "a", {}, { version: "2", group: "g", tag: "grey" });
  expect(await stop(url, "Echo")).toBe(`STOP mapping nothing is known of Echo Did you mean ${Echo.name}?`);
  expect(await stop(url, Echo.name)).toContain("asked for no version and no group; registered: version 2 and group g");
  const scope = ["--service-version", "2", "--group", "g"];
  expect(await stop(url, Echo.name, ...scope)).toMatch(/^STOP rules none of 1 is untagged.*--tag/);
  expect((await doctor(url, Echo.name, ...scope, "--tag", "grey")).code).toBe(0);
  await app.stop();
  expect(await stop(url, Echo.name)).toMatch(/^STOP instance level no instance of echoes is registered Start a/);
});

test("metadata that cannot be had, a foreign serialization, and an address that does not answer", async () => {
  const [{ url, operator }, port] = [await system(), await deadPort()];
  await provider(url, "a", { registerMode: "instance", advertise: { host: "127.0.0.1", port } });
  expect(await stop(url, Echo.name)).toMatch(/^STOP metadata the metadata of echoes at .* DUBBO_IP_TO_REGISTRY/);

  const list = { interfaceName: "a.Kryo", category: "providers", group: "", version: "" } as const;
  await operator.register({ kind: "url", list, url: `dubbo://127.0.0.1:${port}/a.Kryo?serialization=kryo` });
  expect(await stop(url, "a.Kryo")).toMatch(/^STOP serialization .* only the serialization kryo/);

  const options = { name: "gone", registerMode: "interface" };
  const gone = await provider(url, "b", options, { register: false });
  await gone.app.stop();
  const stale = { ...list, interfaceName: "a.Stale" };
  await operator.register({ kind: "url", list: stale, url: `dubbo://127.0.0.1:${gone.port}/a.Stale` });
  expect(await stop(url, "a.Stale")).toMatch(new RegExp(`^STOP providers 127.0.0.1:${gone.port}: `));
  await provider(url, "c", options, { interface: "a.Stale" });
  const { code, stdout } = await doctor(url, "a.Stale");
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^warn +providers .*\n.*\nok +providers +1 provider of 2/m),
  ]);
});

test("each kind of rule that leaves no provider is named, and so is one that is broken", async () => {
  const { url, setRule } = await system();
  await provider(url, "a", { registerMode: "interface" });
  const route = `${Echo.name}::.condition-router`;
  await setRule(route, 'force: true\nconditions: ["=> port = 0"]');
  expect(await stop(url, Echo.name)).toContain(`STOP rules the rule ${route} leaves none of 1`);
  await setRule(route, 'force: true\nconditions: ["method = echo => port = 0"]');
  expect((await doctor(url, Echo.name)).stdout).toMatch(/^warn +rules .* leaves none of 1, for echo$/m);
  await setRule(route, "conditions: [");
  expect((await doctor(url, Echo.name)).stdout).toMatch(/^warn +rules .*condition-router: .* it is ignored/m);

  await setRule("shop.migration", "step: FORCE_APPLICATION", MIGRATION_GROUP);
  expect(await stop(url, Echo.name, "--application", "shop")).toContain("where the rule shop.migration says to look");
  await setRule(
    `${Echo.name}::.configurators`,
    `key: ${Echo.name}\nconfigs: [{side: consumer, parameters: {disabled: true}}]`,
  );
  expect(await stop(url, Echo.name)).toMatch(/^STOP rules .* disabled by a rule; in force: .*configurators/);
});
