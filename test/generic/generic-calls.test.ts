import { RpcError } from "@dubbo-ts/runtime";
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { accessKeyAuth } from "@dubbo-ts/runtime/filters";
import { genericService } from "@dubbo-ts/runtime/generic";
import { describe, expect, onTestFinished, test } from "vitest";
import { Catalog } from "../gen/generic/index.js";
import { CATALOG, catalog, GENERALIZED, loopbackApp, PRODUCT, SAVE_TYPES, SAVED } from "./catalog.js";

const Graph = defineService(
  defineTypes({
    "g.Node": {
      fields: { next: "g.Node", any: "Object", day: "java.time.LocalDate", sizes: "java.util.Map<Long, Double>" },
    },
    "g.Leaf": { extends: "g.Node", fields: { data: "byte[]" } },
  }),
  { name: "g.Graph", methods: { echo: { params: { node: "g.Node" }, returns: "g.Node" } } },
);

async function connect(
  service,
  implementation,
  { protocol = "dubbo", generic, provide, consume }: Record<string, never> = {},
) {
  const app = loopbackApp();
  onTestFinished(() => app.stop());
  app.provide(service, implementation, provide);
  await app.start();
  const url = protocol === "in process" ? undefined : `${protocol}://127.0.0.1:${app.address.port}`;
  return { app, url, client: app.consume(genericService(service.name, { generic }), { url, ...consume }) };
}

describe.each(["dubbo", "tri", "in process"])("over %s", (protocol) => {
  test("filters on both sides see the real method, and the provider's see typed arguments", async () => {
    const seen = [];
    const spy = (next, { side }) => ({
      invoke(invocation) {
        seen.push([side, invocation.method.name, invocation.args.at(-1)]);
        return next.invoke(invocation);
      },
    });
    const filters = [accessKeyAuth({ accessKeyId: "id", secretAccessKey: "secret" }), spy];
    const { client } = await connect(Catalog, catalog, { protocol, provide: { filters }, consume: { filters } });
    expect(await client.$invoke("find", ["long"], ["7"])).toEqual(GENERALIZED);
    expect(seen).toEqual([
      ["consumer", "find", ["7"]],
      ["provider", "find", 7n],
    ]);
  });

  test.each(["true", "bean"])("a generic handler is given plain values in the mode %s", async (generic) => {
    const $invoke = (method, types, args, context) => ({ method, types, args, tenant: context.attachments.tenant });
    const { client } = await connect(genericService("x.Y"), { $invoke }, { protocol, generic });
    const args = [1n, { $class: "x.Z", bytes: Uint8Array.of(255) }];
    const result = await client.$invoke("m", ["long", "x.Z"], args, { attachments: { tenant: "t" } });
    expect(result).toEqual({ method: "m", types: ["long", "x.Z"], args, tenant: "t" });
  });
});

test.each(["dubbo", "tri"])("over %s, a call needs the token, and an echo does not", async (protocol) => {
  const { client } = await connect(Catalog, catalog, { protocol, provide: { token: "secret" } });
  expect(await client.$echo("hello")).toBe("hello");
  await expect(client.$invoke("find", ["long"], [7])).rejects.toThrow(/token/);
});

test("a method's settings apply under its own name", async () => {
  const never = { ...catalog, sum: () => new Promise(() => {}) };
  const { client } = await connect(Catalog, never, { consume: { methods: { sum: { timeoutMs: 30, retries: 0 } } } });
  await expect(client.$invoke("sum", null, [[]])).rejects.toMatchObject({
    code: "deadline_exceeded",
    message: expect.stringMatching(/Catalog\.sum failed.*30 ms/),
  });
});

test("a generic handler answers a typed consumer", async () => {
  const { app, url } = await connect(genericService(CATALOG), { $invoke: (method, types) => `${method}(${types})` });
  expect(await app.consume(Catalog, { url }).save(null, "TOY", [])).toBe(`save(${SAVE_TYPES})`);
});

test("types may be spelled as metadata or reflection spells them", async () => {
  const { client } = await connect(Catalog, catalog);
  const args = [GENERALIZED, "BOOK", ["9223372036854775807"]];
  expect(await client.$invoke("save", [PRODUCT, `${PRODUCT}.Kind`, "[J"], args)).toBe(SAVED);
  expect(await client.$invoke("sum", ["java.util.List<java.lang.Long>"], [[1, 2]])).toBe(3n);
});

test("a long list of objects without a declared type keeps its length", async () => {
  const { client } = await connect(Graph, { echo: (node) => node });
  const any = Array.from({ length: 40 }, () => ({ class: "g.Node" }));
  expect((await client.$invoke("echo", null, [{ any }])).any).toMatchObject(any);
});

test("subclasses, cycles and values without a type survive both conversions", async () => {
  let received: Record<string, unknown>;
  const { client } = await connect(Graph, { echo: (node) => (received = node) });
  const any = [{ $class: "double", $: 2 }, { class: "g.Node" }, { $class: "java.math.BigDecimal", $: "1.0" }];
  const node = { class: "g.Leaf", next: {}, any, day: "2024-02-29", sizes: new Map([[1n, 2]]), data: Uint8Array.of(1) };
  node.next = node;
  const result = await client.$invoke("echo", null, [node]);
  expect(received.next).toBe(received);
  expect(received).toMatchObject({ $class: "g.Leaf", any: [2, { $class: "g.Node", next: null }, any[2]] });
  expect(result.next).toBe(result);
  expect({ ...result, next: 0 }).toMatchObject({ ...node, next: 0, any: [2, { class: "g.Node" }, any[2]] });
});

test.each([
  ["find", null, [7], "invalid_argument", "needs its parameter types; it has find(java.lang.String) and find(long)"],
  ["find", ["int"], [7], "unimplemented", "has no method find(int); it has find(java.lang.String) and find(long)"],
  ["constructor", null, [], "unimplemented", "has no method constructor"],
  ["find", ["long"], [], "invalid_argument", "1 types for 0 arguments"],
  ["remove", null, [], "invalid_argument", "remove takes 1 arguments, not 0"],
  ["save", null, [{ tags: [{}] }, null, null], "invalid_argument", "product.tags[0]: expected a string"],
  ["save", null, [null, "CAR", null], "invalid_argument", "kind: expected a constant of"],
  ["save", null, [{ class: "java.util.Date" }, null, null], "invalid_argument", "product: expected a subclass of"],
  [7, null, [], "invalid_argument", "expected a method's name"],
])("%s(%j) with %j is refused", async (method, types, args, code, message) => {
  const { client } = await connect(Catalog, catalog);
  await expect(client.$invoke(method, types, args)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(message),
  });
});

test("native Java serialization is refused by name", async () => {
  const native = (next) => ({ invoke: (call) => next.invoke({ ...call, attachments: { generic: "nativejava" } }) });
  const { client } = await connect(Catalog, catalog, { consume: { filters: [native] } });
  await expect(client.$invoke("find", ["long"], [7])).rejects.toThrow('the generic mode "nativejava" is not one of');
  expect(() => genericService(CATALOG, { generic: "nativejava" })).toThrow(TypeError);
});

test("a result that does not fit is reported with its path, and the call is not repeated", async () => {
  let calls = 0;
  const { client } = await connect(Catalog, { ...catalog, findLong: () => ({ id: `x${++calls}` }) });
  await expect(client.$invoke("find", ["long"], [7])).rejects.toThrow('result.id: expected a long, got "x1"');
  expect(calls).toBe(1);
});

test("a long chain of references is refused, and shared parts are converted once", async () => {
  const { client } = await connect(Graph, { echo: () => null });
  const chain = [{}];
  while (chain.length < 2000) chain.push({ next: chain.at(-1) });
  await expect(client.$invoke("echo", null, [{ unused: chain, next: chain.at(-1) }])).rejects.toThrow(
    "limits.nestingDepth (256)",
  );
  const doubling = Array.from({ length: 100 }).reduce((inner) => [inner, inner], []);
  expect(await client.$invoke("echo", null, [{ any: doubling }])).toBeNull();
});

test("an RpcError that the implementation throws keeps its code over Triple", async () => {
  const remove = () => Promise.reject(new RpcError("not_found", "gone"));
  const { client } = await connect(Catalog, { ...catalog, remove }, { protocol: "tri" });
  await expect(client.$invoke("remove", null, [1])).rejects.toMatchObject({ code: "not_found" });
});
