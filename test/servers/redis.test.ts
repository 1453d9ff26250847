import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { workspace } from "../../packages/codegen/src/testing/workspace.js";
import { openRegistry } from "../../packages/runtime/src/app/discovery/open-registry.js";
import { Session } from "../../packages/runtime/src/registry/redis/session.js";
import { parseRegistryAddress } from "../../packages/runtime/src/registry/registry-address.js";
import {
  connectTo,
  testAddressStore,
  testMetadataStore,
} from "../../packages/runtime/src/registry/testing/registry-contract.js";
import { cacheFile } from "../discovery/cache-file.js";
import { consumer, Echo, provider, steadyLoad } from "../discovery/fixture.js";
import { startRelay } from "../discovery/relay.js";
import { eventually, startPeer } from "../harness/index.js";
import { type RedisServer, startRedis } from "../harness/redis.js";

const PROVIDERS = `/dubbo/${Echo.name}/providers`;
let redis: RedisServer;

beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis?.stop());

/** A server of the test's own, which it may harm. */
async function ownServer() {
  const server = await startRedis();
  onTestFinished(() => server.stop());
  return server;
}

describe("the registry contract", () => {
  const open = () => openRegistry(parseRegistryAddress(`${redis.url}/5`));
  testAddressStore(open);
  testMetadataStore(open);
});

test("a provider is a field with an expiry time, in the group and the database that the URL names", async () => {
  const { app } = await provider(`${redis.url}?db.index=3&group=team&session=30000`, "a");
  const key = `/team/${Echo.name}/providers`;
  const [url, expires] = (await redis.ask("-n", "3", "HGETALL", key)).split("\n");
  expect(url).toContain(`://127.0.0.1:${app.address.port}/${Echo.name}?`);
  expect(Number(expires) - Date.now()).toSatisfy((left) => left > 0 && left <= 30_000);
  expect(await (await consumer(`redis://:${redis.password}@${redis.address}/3?group=team`)).answers()).toEqual(["a"]);
  await expect((await consumer(`${redis.url}?group=team`, { check: false })).answers()).rejects.toThrow("no provider");
  await app.stop();
  expect(await redis.ask("-n", "3", "EXISTS", key)).toBe("0");
});

test("a field that has expired or cannot be read is passed over, and a static one stays", async () => {
  const { port } = await provider(`${redis.url}/4`, "a", {}, { register: false });
  const url = (version: string, more = "") => `dubbo://127.0.0.1:${port}/${Echo.name}?version=${version}${more}`;
  const fields = [url("1"), "1", url("2"), "soon", url("", "&dynamic=false"), "1", "no url", "9999999999999"];
  await redis.ask("-n", "4", "HSET", PROVIDERS, ...fields);
  expect(await (await consumer(`${redis.url}/4`)).answers()).toEqual(["a"]);
  const { answers } = await consumer(`${redis.url}/4`, { version: "1,2", check: false });
  await expect(answers()).rejects.toThrow("1 is registered in redis://");
});

test("a user of the server's own logs in, and wrong settings say so without a secret", async () => {
  await redis.ask("ACL", "SETUSER", "ann", "on", ">hush-1", "~*", "&*", "+@all");
  const file = cacheFile();
  await provider(`redis://ann:hush-1@${redis.address}/6`, "a");
  const { app, logger } = await consumer({
    address: `redis://${redis.address}/6`,
    username: "ann",
    password: "hush-1",
    file,
  });
  await app.stop();
  expect(readFileSync(file, "utf8") + JSON.stringify(logger.lines)).not.toContain("hush");
  for (const [address, message] of [
    [`redis://ann:hush-2@${redis.address}`, "the server refused the credentials"],
    [`redis://${redis.address}`, "the server demands a password"],
    [`${redis.url}?db.index=99`, "the database 99 cannot be used"],
    [`${redis.url}?db.index=1&database=2`, "names two databases"],
    [`${redis.url}?redis-client=sentinel`, "Sentinel and Cluster are not supported"],
  ]) {
    const error = await provider({ address, timeoutMs: 100_000 }, "a").catch((error) => error);
    expect(error.message).toContain(message);
    expect(`${error.stack}${JSON.stringify(error.cause)}`).not.toMatch(/hush|pass-/);
  }
});

test.each(["interface", "instance"])(
  "no call is lost at %s level, whatever befalls the server",
  async (registerMode) => {
    const server = await ownServer();
    const [own, callers] = [await startRelay(server.port), await startRelay(server.port)];
    const via = (port: number) => ({ address: `redis://:${server.password}@127.0.0.1:${port}`, sessionMs: 3600 });
    const options = { registerMode, metadataType: "remote" };
    await provider(via(server.port), "a", options);
    await provider(via(own.port), "b", options);
    const cached = { ...via(callers.port), file: cacheFile() };
    const { client, reaches, app } = await consumer(cached);
    const load = steadyLoad(() => client.echo(""), 2);
    const newcomerFindsBoth = async () => (await consumer(via(server.port), { check: false })).reaches("a", "b");

    await server.stop();
    await load.seen("a", "b");
    await server.start();
    await newcomerFindsBoth();

    await server.ask("FLUSHALL");
    await newcomerFindsBoth();

    // Its lease runs out, with no message to say so.
    own.silence();
    await reaches("a");
    own.mend();
    await reaches("a", "b");

    const connections = callers.accepted;
    callers.silence();
    await provider(via(server.port), "c", options);
    await eventually(() => callers.accepted > connections);
    callers.mend();
    await reaches("a", "b", "c");
    expect(await load.stop()).toEqual([]);

    await app.stop();
    await server.stop();
    expect(await (await consumer(cached)).answers()).toEqual(["a", "b", "c"]);
  },
);

describe("a watcher", () => {
  const list = { interfaceName: Echo.name, category: "providers", group: "", version: "" } as const;
  const member = (url: string) => ({ kind: "url", list, url }) as const;

  async function watch(url: string) {
    const connection = await connectTo(openRegistry(parseRegistryAddress(url)));
    const states: string[] = [];
    await connection.watchUrls(list, (urls) => states.push(urls.toSorted().join()));
    return { connection, states, sees: (state: string) => eventually(() => expect(states.at(-1)).toBe(state)) };
  }

  test("keeps the members that the server has lost when one of them leaves, and drops that one once they are back", async () => {
    const { connection, states, sees } = await watch(`${redis.url}/7?session=3600000`);
    for (const url of ["a", "b", "c"]) await connection.register(member(url));
    await sees("a,b,c");
    states.length = 0;
    await redis.ask("-n", "7", "FLUSHDB");
    await connection.unregister(member("a"));
    await connection.register(member("d"));
    await sees("a,b,c,d");
    for (const url of ["b", "c"]) await connection.register(member(url));
    await sees("b,c,d");
    expect(states.filter((state) => !state.includes("b,c"))).toEqual([]);
    await Promise.all(["b", "c"].map((url) => connection.unregister(member(url))));
    await sees("d");
  });

  test("does not take a lease for expired because the answer was read late", async () => {
    await redis.ask("-n", "8", "HSET", PROVIDERS, "a", String(Date.now() + 600_000));
    const { call } = Session.prototype;
    onTestFinished(() => void vi.useRealTimers());
    const stall = vi.spyOn(Session.prototype, "call").mockImplementation(function (...command) {
      if (command[0] === "HGETALL") vi.setSystemTime(Date.now() + 1_200_000);
      return call.apply(this, command);
    });
    onTestFinished(() => stall.mockRestore());
    expect((await watch(`${redis.url}/8`)).states).toEqual(["a"]);
  });
});

test.each(["metadata", "definition"])("a lost %s entry comes back, though all others are in place", async (kind) => {
  const server = await ownServer();
  await provider({ address: server.url, sessionMs: 3600 }, "a", { registerMode: "instance", metadataType: "remote" });
  const pattern = kind === "metadata" ? "echoes:*" : `${Echo.name}:*:provider:*`;
  await eventually(async () => (await server.ask("KEYS", pattern)) !== "");
  const key = await server.ask("KEYS", pattern);
  const text = await server.ask("GET", key);
  expect(await server.ask("DEL", key)).toBe("1");
  await eventually(async () => expect(await server.ask("GET", key)).toBe(text), { timeoutMs: 8000 });
});

test("Java Dubbo 2.7 and we find each other, also after a restart that loses the data", async () => {
  const server = await ownServer();
  const url = `${server.url}?session=3000&reconnect.period=200`;
  const java = await startPeer({
    suite: "discovery",
    main: "discovery.CallerPeer",
    version: "2.7",
    args: [url],
    libraries: "jedis",
  });
  onTestFinished(() => java.stop());
  const javaReaches = (...labels: string[]) =>
    eventually(async () => expect(await java.call("answers", "node")).toEqual(labels));
  // Java subscribes in a thread of its own, and does not look for what it has missed until then.
  const javaListens = () => eventually(async () => expect(await server.ask("PUBSUB", "NUMPAT")).toBe("1"));
  await java.call("provide", "java", "java");
  const first = await provider(url, "a", {}, { version: "node" });
  await java.call("consume", "node", "node", {});
  await Promise.all([javaReaches("a"), javaListens()]);
  const { client, answers } = await consumer(url, { version: "java" });
  expect(await answers()).toEqual(["java"]);
  await provider(url, "b", {}, { version: "node" });
  await javaReaches("a", "b");
  await first.app.stop();
  await javaReaches("b");

  // Java takes its registry for a metadata center too.
  const space = workspace();
  await eventually(async () => expect(await server.ask("EXISTS", `${Echo.name}:java::provider:java-peer`)).toBe("1"));
  expect(await space.run(url, "--out", "./gen")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("1 service"),
  });

  const load = steadyLoad(() => client.echo(""), 2);
  await server.stop();
  await server.start();
  await (await consumer(url, { version: "java", check: false })).reaches("java");
  expect(await load.stop()).toEqual([]);
  await javaListens();
  await provider(url, "c", {}, { version: "node" });
  await javaReaches("b", "c");
});
