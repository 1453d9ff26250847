/** Small generic calls whose shared parts would stall the provider, or fill its heap, if each were followed. */
import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { genericService } from "@dubbo-ts/runtime/generic";
import { expect, test } from "vitest";
import { failureOf } from "../app/fixture.js";
import { nested, Store, serveStore, sharedTree } from "./fixture.js";

const descriptor = (className, type, properties) => ({
  $class: "org.apache.dubbo.common.beanutil.JavaBeanDescriptor",
  className,
  type,
  properties,
});

/** Its arguments travel as they are given, whatever the mode. */
const Untranslated = defineService(defineTypes({}), {
  name: Store.name,
  methods: { $invoke: { params: { method: "String", types: "String[]", args: "Object[]" }, returns: "Object" } },
});

async function refusalOf(mode, method, argument, limits = {}) {
  const store = await serveStore(limits);
  const client = await store.connect("dubbo", {}, Untranslated);
  const error = await failureOf(client.$invoke(method, null, [argument], { attachments: { generic: mode } }));
  expect(await client.$invoke("text", null, ["alive"])).toBe("alive");
  return error.message;
}

test("a tree in place of a class's name is not printed", async () => {
  expect(await refusalOf("true", "node", { class: sharedTree() })).toContain('a subclass of test.Node in "class"');
});

test("a tree in place of a byte is not printed", async () => {
  const bytes = descriptor("byte", 5, new Map([[0, sharedTree()]]));
  expect(await refusalOf("bean", "any", bytes)).toContain("expected an array of bytes");
});

test("a tagged null is null", async () => {
  const client = await (await serveStore()).connect("dubbo", {}, Untranslated);
  const reply = await client.$invoke("text", null, [descriptor("a.B", 2, new Map())], {
    attachments: { generic: "bean" },
  });
  expect(reply).toBeNull();
});

test("descriptors that share their properties are counted", async () => {
  const properties = new Map(Array.from({ length: 2000 }, (_, index) => [index, null]));
  const lists = Array.from({ length: 2000 }, (_, index) => [index, descriptor("java.util.ArrayList", 3, properties)]);
  const all = descriptor("java.util.ArrayList", 3, new Map(lists));
  expect(await refusalOf("bean", "any", all, { payloadBytes: 100_000 })).toContain("limits.payloadBytes (100000)");
});

test("a consumer in the mode bean follows its app's limits", async () => {
  const store = await serveStore({ nestingDepth: 1000 });
  const service = genericService(Store.name, { generic: "bean" });
  const raised = await store.connect("dubbo", { nestingDepth: 1000 }, service);
  expect(await raised.$invoke("any", null, [nested(300)])).toEqual(nested(300));
  const lowered = await store.connect("dubbo", { payloadBytes: 1000 }, service);
  const error = await failureOf(lowered.$invoke("any", null, [new Array(200).fill(0)]));
  expect(error.message).toContain("it expands to more than limits.payloadBytes (1000)");
});

test.each(["true", "raw.return"])("a shared tree stays shared in the mode %s", async (mode) => {
  const client = await (await serveStore()).generic(mode);
  const tree = await client.$invoke("any", null, [sharedTree()]);
  expect(tree[0] === tree[9] && tree[0].length).toBe(10);
});

test("a shared tree is too large as JSON", async () => {
  const store = await serveStore({ payloadBytes: 100_000 }, { any: () => sharedTree() });
  const client = await store.generic("gson");
  await expect(client.$invoke("any", null, ["1"])).rejects.toThrow("limits.payloadBytes (100000)");
});
