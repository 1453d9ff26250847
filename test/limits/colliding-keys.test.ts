/** Numeric keys that fall into one bucket of a Map, where each would take as long as all before it. */
import { describe, expect, test } from "vitest";
import { decode, encode, schema } from "../../packages/runtime/src/codecs/hessian/testing/fixtures.js";
import { JsonReader } from "../../packages/runtime/src/codecs/json/json-reader.js";
import { DEFAULT_LIMITS } from "../../packages/runtime/src/core/limits.js";
import { fromBean, toBean } from "../../packages/runtime/src/generic/bean.js";
import { Realizer } from "../../packages/runtime/src/generic/realizer.js";
import { hashOf, hashOfSize, setEntry } from "../../packages/runtime/src/v8/key-collisions.js";
import { collidingKeys } from "./measure.js";

const REFUSAL = "more than 128 keys of a map collide";
const mapOf = (keys) => new Map(keys.map((key) => [key, 1]));

function fill(keys) {
  const map = new Map();
  for (const key of keys) setEntry(map, key, 1);
  return map;
}

describe.each([
  ["Integer", collidingKeys((index) => -index)],
  ["Long", collidingKeys((index) => BigInt(index % 2 ? index : -index))],
  ["Double", collidingKeys((index) => index + 0.5)],
  ["java.math.BigInteger", Array.from({ length: 129 }, (_, index) => BigInt(index) << 64n)],
])("keys of %s", (keyType, keys) => {
  const type = `java.util.Map<${keyType}, Integer>`;
  const asText = (some) => Object.fromEntries(some.map((key) => [String(key), 1]));

  test.each([
    ["Hessian", (some) => decode(type, encode(type, mapOf(some)))],
    [
      "JSON",
      (some) => new JsonReader(schema, DEFAULT_LIMITS).parse(JSON.stringify(asText(some)), schema.resolve(type)),
    ],
    ["a generic call", (some) => new Realizer(schema, DEFAULT_LIMITS).realize(asText(some), schema.resolve(type), "")],
    ["a bean", (some) => fromBean(toBean(mapOf(some), DEFAULT_LIMITS, {}), DEFAULT_LIMITS)],
  ])("in %s", (_form, read) => {
    expect(read(keys.slice(1))).toEqual(mapOf(keys.slice(1)));
    expect(() => read(keys)).toThrow(REFUSAL);
  });
});

test("keys with no declared type", () => {
  expect(() => decode("Object", encode("Object", mapOf(collidingKeys((index) => index))))).toThrow(REFUSAL);
});

test("the places of whole doubles in a list are not hashed, so any may be chosen", () => {
  const list = [];
  for (const index of collidingKeys((index) => index)) list[index] = { $class: "java.lang.Double", $: 1 };
  const bytes = encode("Object", Array.from(list));
  expect(encode("Object", decode("Object", bytes)).equals(bytes)).toBe(true);
});

test("keys that collide after many that do not", () => {
  const usual = Array.from({ length: 600 }, (_, index) => `key ${index}`);
  expect(() => fill([...usual, ...collidingKeys((index) => index, 512)])).toThrow(REFUSAL);
});

test("bigints of several signs and lengths, which share a bucket only on Node.js 24", () => {
  const all = Array.from(
    { length: 30_000 },
    (_, index) => BigInt(index % 2 ? index : -index) ** BigInt(1 + (index % 7)),
  );
  const keys = [...new Set(all)].filter((key) => (hashOf(key) ^ hashOfSize(key)) % 128 === 0 && key % 2n ** 64n !== 0n);
  expect(new Set(keys.map((key) => hashOf(key) % 128)).size).toBeGreaterThan(2);
  expect(() => fill(keys.slice(0, 129))).toThrow(REFUSAL);
});

test.each([
  ["counters", (index) => index],
  ["multiples of 4096", (index) => index * 4096],
  ["prices", (index) => index / 100],
  ["milliseconds", (index) => 1.7e12 + index * 60_000],
  ["snowflake ids", (index) => BigInt(index) << 22n],
  ["the upper half of a long", (index) => BigInt(index) << 32n],
])("%s do not collide", (_what, keyOf) => {
  expect(fill(Array.from({ length: 50_000 }, (_, index) => keyOf(index))).size).toBe(50_000);
});
