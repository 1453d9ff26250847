import { promisify } from "node:util";
import zookeeper from "node-zookeeper-client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { gate, testApp } from "../app/fixture.js";
import { Desk } from "../gen/governance/index.js";
import { eventually, startPeer, startZooKeeper } from "../harness/index.js";

let java: Awaited<ReturnType<typeof startPeer>>;
let server: Awaited<ReturnType<typeof startZooKeeper>>;

beforeAll(async () => {
  [server, java] = await Promise.all([
    startZooKeeper(),
    startPeer({ suite: "governance", main: "governance.SettingsPeer" }),
  ]);
});
afterAll(async () => {
  await java?.stop();
  await server?.close();
});

const AUTH = {
  basic: (password) => ({ auth: "true", username: "ann", password }),
  accesskey: (secret) => ({
    auth: "true",
    authenticator: "accesskey",
    ".accessKeyId": "a",
    ".secretAccessKey": secret,
  }),
};

/** Providers with the same parameters, whose `who("hold")` lasts until `release`. */
const PROVIDERS = {
  async java(group, parameters, registry = null) {
    const port = await java.call("provideBusyDesk", registry, group, parameters);
    return { port, held: () => java.call("held"), release: (count) => java.call("release", count) };
  },
  async node(group, parameters, registry = undefined) {
    const { opened, open } = gate();
    let held = 0;
    const who = (key) => (key === "hold" && ++held ? opened.then(() => "node") : "node");
    const app = testApp({ name: "desks", registry, server: { host: "127.0.0.1", port: 0 } });
    app.provide(Desk, { who, enroll: () => "node" }, { ...(group && { group, version: "1.0" }), parameters });
    await app.start();
    return { port: app.address.port, held: async () => held, release: open };
  },
};

const consume = (port, group, options = {}, protocol = "dubbo") =>
  testApp().consume(Desk, { url: `${protocol}://127.0.0.1:${port}`, group, version: "1.0", retries: 0, ...options });

describe.each(Object.keys(AUTH))("%s auth from the same parameters", (scheme) => {
  test.each(["dubbo", "tri"])("works both ways over %s", async (protocol) => {
    const [group, right, wrong] = [`${scheme}-${protocol}`, AUTH[scheme]("right"), AUTH[scheme]("wrong")];
    const port = await java.call("provideDesk", protocol, group, right);
    expect(await consume(port, group, { parameters: right }, protocol).who("key", 1)).toBe("java");
    await expect(consume(port, group, { parameters: wrong }, protocol).who("key", 1)).rejects.toThrow(/auth/i);

    const url = `${protocol}://127.0.0.1:${(await PROVIDERS.node(`our-${group}`, right)).port}`;
    const call = (parameters) => java.call("callDesk", url, `our-${group}`, parameters, 1);
    expect(await call({})).toEqual([expect.stringContaining("the service needs")]);
    expect(await call(wrong)).toEqual([expect.stringContaining("is wrong")]);
    expect(await call(right)).toEqual(["node"]);
  });
});

describe.each(Object.keys(PROVIDERS))("a %s provider", (name) => {
  test("counts executes for each method", async () => {
    const { port, held, release } = await PROVIDERS[name]("executes", { executes: "1", "who.executes": "2" });
    const client = consume(port, "executes");
    const calls = [client.who("hold", 1), client.who("hold", 1)];
    await eventually(async () => expect(await held()).toBe(2));
    await expect(client.who("key", 1)).rejects.toThrow(/limit/);
    expect(await client.enroll({ name: "Ann" })).toBe(name);
    await release(2);
    await Promise.all(calls);
  });

  test("counts tps for the whole service", async () => {
    const client = consume((await PROVIDERS[name]("tps", { tps: "2" })).port, "tps");
    expect([await client.who("key", 1), await client.enroll({ name: "Ann" })]).toEqual([name, name]);
    await expect(client.who("key", 1)).rejects.toThrow(/tps|limit/);
  });
});

test("a Java consumer's arguments are validated", async () => {
  const { port } = await PROVIDERS.node("valid", { validation: "true" });
  expect(await java.call("enrollBadly", `dubbo://127.0.0.1:${port}`, "valid")).toContain(
    "member.name: must not be null",
  );
});

test("a Java consumer learns of auth from our URL, and meets the tps of a new rule", async () => {
  await PROVIDERS.node("", AUTH.basic("right"), server.url);
  await java.call("subscribe", server.url, { password: "right" });
  const reached = () => java.call("reached", "key", 1, {}, 5);
  expect(await reached()).toEqual(["node"]);

  const admin = zookeeper.createClient(server.address);
  onTestFinished(() => admin.close());
  admin.connect();
  const path = "/dubbo/config/dubbo/governance.Desk::.configurators";
  const rule = {
    configVersion: "v2.7",
    key: "governance.Desk",
    configs: [{ side: "provider", parameters: { tps: 1 } }],
  };
  await promisify(admin.mkdirp).call(admin, "/dubbo/config/dubbo");
  await promisify(admin.create).call(admin, path, Buffer.from(JSON.stringify(rule)));
  await eventually(async () => expect(await reached()).toEqual(["none"]));
  await promisify(admin.remove).call(admin, path, -1);
  await eventually(async () => expect(await reached()).toEqual(["node"]));
});

test("we obey the auth and the actives that a Java provider registers", async () => {
  const { held, release } = await PROVIDERS.java("listed", { ...AUTH.basic("right"), actives: "1" }, server.url);
  const app = testApp({ registry: server.url, advertise: { host: "127.0.0.1" } });
  const client = app.consume(Desk, { group: "listed", version: "1.0", retries: 0 });
  await eventually(() => client.who("key", 1));
  const first = client.who("hold", 1);
  await eventually(async () => expect(await held()).toBe(1));
  await expect(client.who("key", 1, { timeoutMs: 50 })).rejects.toThrow("at the limit of 1 active calls");
  const second = client.who("key", 1);
  await release(1);
  expect(await Promise.all([first, second])).toEqual(["java", "java"]);
});
