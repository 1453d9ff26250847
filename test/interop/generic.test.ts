import { genericService } from "@dubbo-ts/runtime/generic";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { Catalog } from "../gen/generic/index.js";
import { CATALOG, codegen, loopbackApp, SAVED } from "../generic/catalog.js";
import { describeGenericCalls } from "../generic/generic-with-java.js";
import { eventually, type Peer, startPeer, startZooKeeper, type ZooKeeper } from "../harness/index.js";

let java: Peer;
let zookeeper: ZooKeeper;

beforeAll(async () => {
  const peer = startPeer({ suite: "generic", main: "org.example.generic.GenericPeer" });
  [java, zookeeper] = await Promise.all([peer, startZooKeeper()]);
  // Java publishes definitions only to a registry that it has known from its start.
  await java.call("provideThrough", zookeeper.url);
});
afterAll(() => Promise.all([java?.stop(), zookeeper?.close()]));

const { untyped, untypedCalls, handler } = describeGenericCalls(() => java, ["", "?prefer.serialization=fastjson2"]);

test("a generic handler answers Java's typed calls", async () => {
  await java.call("assertTypedCall", `dubbo://127.0.0.1:${untyped.address.port}`);
  expect(untypedCalls.at(-1)).toEqual(["find", ["long"], [7n]]);
});

test("through a registry, it does so over Triple too", async () => {
  const registry = `${zookeeper.url}?group=typed`;
  const registered = loopbackApp({ registry });
  onTestFinished(() => registered.stop());
  registered.provide(genericService(CATALOG), handler, { protocol: "tri" });
  await registered.start();
  untypedCalls.length = 0;
  await java.call("assertTypedCall", registry);
  expect(untypedCalls).toEqual([["find", ["long"], [7n]]]);
});

test("the shell lists a Java provider, and calls it with the types that it published", async () => {
  const consumer = loopbackApp({ name: "shop", registry: zookeeper.url });
  onTestFinished(() => consumer.stop());
  consumer.consume(Catalog, { group: "java" });
  await consumer.start();
  await eventually(async () => {
    const { stdout } = await codegen("ls", zookeeper.url, "--include", CATALOG);
    expect(stdout).toMatch(/^SERVICE +SIDE +APPLICATION +ADDRESS +GROUP +VERSION +LEVEL\n/);
    expect(stdout).toMatch(/\n\S+Catalog +provider +java-peer +dubbo:\/\/127\.0\.0\.1:\d+ +java +- +interface/);
    expect(stdout).toMatch(/\n\S+Catalog +consumer +shop /);
  });
  const listed = JSON.parse((await codegen("ls", zookeeper.url, "--json", "--include", CATALOG)).stdout);
  expect(listed).toMatchObject([
    { name: CATALOG, providers: [{ group: "java" }], consumers: [{ application: "shop" }] },
  ]);

  const call = (...args: string[]) => codegen("call", zookeeper.url, CATALOG, ...args, "--group", "java");
  await eventually(async () => {
    expect((await call("find", "7")).stderr).toBe(
      "error: --types must choose between find(java.lang.String) and find(long)\n",
    );
  });
  const product = '{"id": 7, "new": true, "weight": 2, "price": "1.50", "kind": "TOY", "tags": ["a"]}';
  expect(await call("save", `[${product}, "BOOK", [9223372036854775807]]`)).toEqual({
    code: 0,
    stdout: `"${SAVED}"\n`,
    stderr: "",
  });
});
