import { genericService } from "@dubbo-ts/runtime/generic";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Catalog } from "../gen/generic/index.js";
import { Counter } from "../gen/smoke/index.js";
import type { Peer } from "../harness/index.js";
import { CATALOG, catalog, codegen, GENERALIZED, loopbackApp, PRICE, PRODUCT, SAVE_TYPES, SAVED } from "./catalog.js";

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
const PRODUCT_JSON = '{"id":7,"isNew":true,"weight":2,"price":1.50,"kind":"TOY","tags":["a"]}';

/** Generic calls both ways with a `GenericPeer`, over both protocols, once for each query of a direct URL. */
export function describeGenericCalls(java: () => Peer, queries: string[], version = "3.3") {
  const app = loopbackApp();
  const untyped = loopbackApp();
  const untypedCalls: unknown[] = [];
  const handler = {
    $invoke(...call: unknown[]) {
      untypedCalls.push(call.slice(0, 3));
      return call[0] === "find" ? PRODUCT_7 : "done";
    },
  };
  const ports: Record<string, number> = {};

  beforeAll(async () => {
    app.provide(Catalog, catalog);
    app.provide(Counter, { next: ({ value }) => ({ value: value + 1 }), upTo() {}, sum() {}, echo() {} });
    untyped.provide(genericService(CATALOG), handler);
    await Promise.all([app.start(), untyped.start()]);
  });
  afterAll(() => Promise.all([app.stop(), untyped.stop()]));

  describe.each(queries.flatMap((query) => ["dubbo", "tri"].map((protocol) => [protocol, query])))(
    "over %s%s",
    (protocol, query) => {
      const urlOf = ({ address }: typeof app) => `${protocol}://127.0.0.1:${address.port}${query}`;
      let javaUrl: string;
      beforeAll(async () => {
        ports[protocol] ??= await java().call("provide", protocol);
        javaUrl = `${protocol}://127.0.0.1:${ports[protocol]}${query}`;
      });
      const consume = (generic?: string, name = CATALOG) =>
        app.consume(genericService(name, { generic }), { url: javaUrl });

      describe("Java calls", () => {
        test.each(["true", "raw.return", "gson", "bean"])("a typed service in the mode %s", async (mode) => {
          await java().call("assertMode", urlOf(app), mode);
        });

        test("$invokeAsync and $echo", async () => {
          await java().call("assertAsyncAndEcho", urlOf(app));
        });

        test("a protobuf service in the mode protobuf-json", async () => {
          const call = [
            "smoke.count.Counter",
            urlOf(app),
            "protobuf-json",
            "next",
            "smoke.count.Count",
            '{"value": 41}',
          ];
          expect(await java().call("invoke", ...call)).toBe('{"value":42}');
        });

        test("a generic handler", async () => {
          expect(await java().call("invoke", CATALOG, urlOf(untyped), "true", "any", "java.lang.String", "x")).toBe(
            "done",
          );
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
          // Before 3.3, Java reads JSON in this mode, but answers as in the mode true.
          if (version === "3.2") expect(found).toEqual(GENERALIZED);
          const product = version === "3.2" ? PRODUCT_JSON : found;
          const saved = await client.$invoke("save", SAVE_TYPES, [product, '"BOOK"', `[${stock}]`]);
          expect(saved).toBe(version === "3.2" ? SAVED : JSON.stringify(SAVED));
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
    },
  );

  return { untyped, untypedCalls, handler };
}
