import { genericService } from "@dubbo-ts/runtime/generic";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Catalog } from "../gen/generic/index.js";
import { Counter } from "../gen/smoke/index.js";
import {
  CATALOG,
  catalog,
  codegen,
  GENERALIZED,
  loopbackApp,
  PRICE,
  PRODUCT,
  SAVE_TYPES,
  SAVED,
} from "../generic/catalog.js";
import { eventually, type Peer, startPeer, startZooKeeper, type ZooKeeper } from "../harness/index.js";

const app = loopbackApp();
const untyped = loopbackApp();
const untypedCalls: unknown[] = [];
/** A typed Java consumer reads this whether or not it has turned its call into a generic one. */
const PRODUCT_7 = {
  $class: PRODUCT,
  id: 7n,
  isNew: true,
  weight: 2,
  price: PRICE,
  kind: { $class: `${PRODUCT}$Kind`, $: "TOY" },
  tags: ["a"],
};
const handler = {
  $invoke(...call: unknown[]) {
    untypedCalls.push(call.slice(0, 3));
    return call[0] === "find" ? PRODUCT_7 : "done";
  },
};
const ports: Record<string, number> = {};
let java: Peer;
let zookeeper: ZooKeeper;

beforeAll(async () => {
  app.provide(Catalog, catalog);
  app.provide(Counter, { next: ({ value }) => ({ value: value + 1 }), upTo() {}, sum() {}, echo() {} });
  untyped.provide(genericService(CATALOG), handler);
  const peer = startPeer({ suite: "generic", main: "org.example.generic.GenericPeer" });
  [java, zookeeper] = await Promise.all([peer, startZooKeeper(), app.start(), untyped.start()]);
  // Java publishes definitions only to a registry that it has known from its start.
  await java.call("provideThrough", zookeeper.url);
});
afterAll(() => Promise.all([app.stop(), untyped.stop(), java?.stop(), zookeeper?.close()]));

describe.each([
  ["dubbo", ""],
  ["tri", ""],
  ["dubbo", "?prefer.serialization=fastjson2"],
  ["tri", "?prefer.serialization=fastjson2"],
])("over %s%s", (protocol, query) => {
  const urlOf = ({ address }: typeof app) => `${protocol}://127.0.0.1:${address.port}${query}`;
  let javaUrl: string;
  beforeAll(async () => {
    ports[protocol] ??= await java.call("provide", protocol);
    javaUrl = `${protocol}://127.0.0.1:${ports[protocol]}${query}`;
  });
  const consume = (generic?: string, name = CATALOG) =>
    app.consume(genericService(name, { generic }), { url: javaUrl });

  describe("Java calls", () => {
    test.each(["true", "raw.return", "gson", "bean"])("a typed service in the mode %s", async (mode) => {
      await java.call("assertMode", urlOf(app), mode);
    });

    test("$invokeAsync and $echo", async () => {
      await java.call("assertAsyncAndEcho", urlOf(app));
    });

    test("a protobuf service in the mode protobuf-json", async () => {
      const call = ["smoke.count.Counter", urlOf(app), "protobuf-json", "next", "smoke.count.Count", '{"value": 41}'];
      expect(await java.call("invoke", ...call)).toBe('{"value":42}');
    });

    test("a generic handler", async () => {
      expect(await java.call("invoke", CATALOG, urlOf(untyped), "true", "any", "java.lang.String", "x")).toBe("done");
      expect(untypedCalls.at(-1)).toEqual(["any", ["java.lang.String"], ["x"]]);
    });
  });

  describe("Java is called", () => {
    const stock = [2n ** 63n - 1n];

    test("in the mode true, with maps or hessian.js's notation", async () => {
      const client = consume();
      expect(await client.$invoke("find", ["long"], [7])).toEqual(GENERALIZED);
      expect(await client.$invoke("find", ["java.lang.String"], ["x"])).toBeNull();
      expect(await client.$invoke("save", null, [GENERALIZED, "BOOK", stock])).toBe(SAVED);
      const kind = (name: string) => ({ $class: `${PRODUCT}$Kind`, $: { name } });
      const product = {
        $class: PRODUCT,
        $: { id: 7, isNew: true, weight: 2, price: PRICE, kind: kind("TOY"), tags: ["a"] },
      };
      expect(await client.$invoke("save", SAVE_TYPES, [product, kind("BOOK"), { $class: "[long", $: stock }])).toBe(
        SAVED,
      );
      expect(await client.$invoke("sum", ["java.util.List"], [[1n, 2n]])).toBe(3n);
      expect(await client.$echo({ a: 1n })).toEqual({ a: 1n });
    });

    test("in the mode raw.return", async () => {
      const found = await consume("raw.return").$invoke("find", ["long"], [7]);
      // fastjson2 sends the enum of a field as its ordinal.
      expect(found).toMatchObject({ $class: PRODUCT, id: 7n, isNew: true, kind: query ? 1 : { name: "TOY" } });
    });

    test("in the mode gson", async () => {
      const client = consume("gson");
      const found = await client.$invoke("find", ["long"], ["7"]);
      expect(await client.$invoke("save", SAVE_TYPES, [found, '"BOOK"', `[${stock}]`])).toBe(JSON.stringify(SAVED));
    });

    test("in the mode bean", async () => {
      const client = consume("bean");
      const found = await client.$invoke("find", ["long"], [7]);
      expect(found).toMatchObject({
        $class: PRODUCT,
        id: 7n,
        new: true,
        price: PRICE,
        kind: { $: "TOY" },
        tags: ["a"],
      });
      expect(await client.$invoke("save", SAVE_TYPES, [found, "BOOK", stock])).toBe(SAVED);
    });

    // Dubbo's own jar has no converter for this mode, so only a generic Java provider takes it.
    test("in the mode protobuf-json", async () => {
      const client = consume("protobuf-json", "untyped.Mirror");
      expect(await client.$invoke("next", ["smoke.count.Count"], ['{"value":1}'])).toBe('{"value":1}');
    });

    test("and its exception is unwrapped", async () => {
      await expect(consume().$invoke("remove", ["long"], [-1])).rejects.toMatchObject({
        $class: "org.example.generic.CatalogException",
        message: "no such product",
        stack: expect.stringContaining("JavaCatalog.remove"),
      });
    });

    test("from the shell", async () => {
      const { stdout } = await codegen("call", javaUrl, CATALOG, "find", "9007199254740993", "--types", "long");
      expect(stdout).toContain('"id": 9007199254740993');
      expect(stdout).toContain('"price": 1.50');
    });
  });
});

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
