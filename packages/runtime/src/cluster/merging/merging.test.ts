import { expect, test } from "vitest";
import type { LongMode } from "../../schema/spec.js";
import { returning } from "../testing/catalog.js";
import { down, joinScripted, provider, scriptedCluster, scriptedDirectory } from "../testing/scripted.js";

const LIST = returning("java.util.List<String>");
const member = (group: string, script: () => unknown = () => [group], params = {}) =>
  provider(group, { group, ...params }, script);

function merge(merger: string, type: string, values: unknown[], long?: LongMode) {
  const providers = values.map((value, index) => member(`g${index}`, () => value));
  return scriptedCluster(providers, { merger }, {}, returning(type, long)).call();
}

test.each([
  ["true", "java.util.List<String>", [["a"], null, ["a", "b"]], ["a", "a", "b"]],
  [".addAll", "int[][]", [[[1]], [[2]]], [[1], [2]]],
  ["true", "java.util.Set<com.acme.Item>", [[{ id: 1n }], [{ id: 1n }, { id: 2n }]], [{ id: 1n }, { id: 2n }]],
  ["set", "java.util.List<Object>", [[1, "1"], [1]], [1, "1"]],
  ["true", "java.util.Map<String, Integer>", [{ a: 1, b: 1 }, { b: 2 }], { a: 1, b: 2 }],
  ["map", "java.util.Map<Long, Long>", [new Map([[1n, 1n]]), new Map([[1n, 2n]])], new Map([[1n, 2n]])],
  ["true", "byte[]", [Uint8Array.of(1), Uint8Array.of(2)], Uint8Array.of(1, 2)],
  ["true", "int", [1, 2, 3], 6],
  ["sum", "long", [2n ** 60n, 1n], 2n ** 60n + 1n],
  ["min", "double", [2.5, -1, 3], -1],
  ["max", "long", [2n, 9n, 3n], 9n],
  ["true", "void", [undefined, undefined], undefined],
  ["true", "String", [null, "only"], "only"],
])("merger %s merges %s", async (merger, type, values, expected) => {
  expect(await merge(merger, type, values)).toEqual(expected);
});

test("a set's members are told apart by all that they hold, in any order of keys", async () => {
  const deep = (leaf: number) => Array.from({ length: 30 }).reduce((inner) => [inner], leaf);
  const members = () => [
    ...[1, 1n, "1", 0, -0, null, "null", [], {}, new Map(), new Date(1), new Date(2), deep(1), deep(2)],
    ...[Uint8Array.of(1), Uint8Array.of(2), new Error("a"), new Error("b"), ["a,b"], ["a", "b"], new Map([[1, 2]])],
  ];
  const lists = [
    [...members(), { a: 1, b: 2 }],
    [...members(), { b: 2, a: 1 }],
  ];
  expect(await merge("set", "java.util.List<Object>", lists)).toEqual(lists[0]);
});

test("a part that a set's members share is read once", async () => {
  let reads = 0;
  const tree = () => {
    const leaf = Object.defineProperty({}, "a", { enumerable: true, get: () => Math.sign(++reads) });
    return Array.from({ length: 40 }).reduce((inner) => [inner, inner], leaf);
  };
  const lists = [tree(), tree()].map((shared) => Array.from({ length: 1000 }, (_, id) => ({ id, shared })));
  expect(((await merge("set", "java.util.List<Object>", lists)) as unknown[]).length).toBe(1000);
  expect(reads).toBe(2);
});

test("a member that holds itself is equal only to itself", async () => {
  const [a, b] = [[], []] as unknown[][];
  for (const list of [a, b]) list.push(list);
  expect(await merge("set", "java.util.List<Object>", [[a, a], [b]])).toHaveLength(2);
});

test("keys that collide only once they are merged are refused", async () => {
  const maps = [0, 100].map((from) => new Map(Array.from({ length: 100 }, (_, at) => [BigInt(from + at) << 64n, 1])));
  await expect(merge("true", "java.util.Map<java.math.BigInteger, Integer>", maps)).rejects.toThrow("collide");
});

test("a key that many groups return is counted once", async () => {
  const map = new Map(Array.from({ length: 2000 }, (_, id) => [BigInt(id), 1]));
  expect(await merge("true", "java.util.Map<Long, Integer>", new Array(20).fill(map))).toEqual(map);
});

test("a long that is a string counts as a number", async () => {
  expect(await merge("true", "long", ["9", "10"], "string")).toBe("19");
  expect(await merge("max", "long", ["9", "10"], "string")).toBe("10");
});

test("a key named __proto__ stays a key", async () => {
  const merged = await merge("true", "java.util.Map<String, Object>", [JSON.parse('{"__proto__": {"x": 1}}'), {}]);
  expect([Object.keys(merged as object), Object.getPrototypeOf(merged)]).toEqual([["__proto__"], Object.prototype]);
});

test("a type with no merger asks for a function, which gets the values in the order of their groups", async () => {
  await expect(merge("true", "String", ["a", "b"])).rejects.toThrow(/find failed: cannot merge.*pass a function/);
  const providers = [member("b", () => "B"), member("a", () => "A")];
  expect(await scriptedCluster(providers, {}, { merger: (values) => values.join("+") }).call()).toBe("A+B");
});

test("a method can turn merging off", async () => {
  const { call } = scriptedCluster([member("a"), member("b")], { merger: true, "find.merger": false }, {}, LIST);
  expect(await call()).toHaveLength(1);
});

test("each group fails over by itself, and one that stays down fails the call", async () => {
  const providers = [member("a", down), provider("a2", { group: "a" }, () => ["a2"]), member("b")];
  const { directory, call } = scriptedCluster(providers, { merger: true }, {}, LIST);
  for (let made = 0; made < 10; made++) expect(await call()).toEqual(["a2", "b"]);
  directory.set([member("a"), member("b", down)]);
  await expect(call()).rejects.toThrow("failed at b:1");
});

test("a group that throws or that routing empties is left out, unless all are", async () => {
  const throwing = member("b", () => Promise.reject(new Error("out of stock")));
  const tagged = (group: string) => member(group, undefined, { "dubbo.tag": "gray" });
  const directory = scriptedDirectory([member("a"), throwing, tagged("c"), member("d")], { merger: true }, true);
  const { call, logs } = joinScripted(directory, { merger: true }, {}, LIST);
  await directory.publish();
  expect(await call()).toEqual(["a", "d"]);
  expect(logs).toEqual([expect.stringContaining('"group":"b","reason":"out of stock"')]);
  directory.set([throwing, tagged("c")]);
  await expect(call()).rejects.toThrow("out of stock");
  directory.set([tagged("c"), tagged("d")]);
  await expect(call()).rejects.toThrow("no provider");
});
