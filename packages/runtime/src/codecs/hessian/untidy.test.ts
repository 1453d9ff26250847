import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { RpcError } from "../../core/rpc-error.js";
import { JavaException } from "../../schema/java-exception.js";
import { Schema } from "../../schema/schema.js";
import { decode, decoderOf, definition, echo, encode, int, TYPES, wire } from "./testing/fixtures.js";

const tagged = ($class, $) => ({ $class, $ });
const decimal = (text) => tagged("java.math.BigDecimal", text);
const received = (type, value, schema?) => decode(type, encode("Object", value), schema);
const element = (type, value) => received(`java.util.List<${type}>`, [value])[0];
const GUAVA = "com.google.common.collect";

describe("an element of another type", () => {
  test.each([
    ["String", 9007199254740993n, "9007199254740993"],
    ["String", tagged("double", 2), "2.0"],
    ["String", decimal("1.50"), "1.50"],
    ["String", tagged("t.Color", "RED"), "RED"],
    ["Integer", "-12", -12],
    ["Integer", decimal("1.20E+2"), 120],
    ["Long", "9007199254740993", 9007199254740993n],
    ["Long", 2n ** 62n, 2n ** 62n],
    ["Double", decimal("19.99"), 19.99],
    ["Double", 2n ** 53n, 2 ** 53],
    ["Boolean", 0, false],
    ["java.math.BigDecimal", 0.1, "0.1"],
    ["java.math.BigInteger", 5, 5n],
    ["t.Color", "RED", "RED"],
    ["java.util.Date", 1000n, new Date(1000)],
    ["java.util.Date", "1970-01-01T08:00:01+08:00", new Date(1000)],
    ["java.time.Instant", new Date(1000), "1970-01-01T00:00:01Z"],
    ["java.time.LocalDateTime", "2024-02-29 10:15:30", "2024-02-29T10:15:30"],
  ])("is converted if nothing is lost: %s from %o", (type, sent, expected) => {
    expect(element(type, sent)).toEqual(expected);
  });

  test.each([
    ["Integer", "007"],
    ["Integer", 1.5],
    ["Integer", 2n ** 40n],
    ["Byte", 300],
    ["Long", 0.5],
    ["Long", 2n ** 64n + 1n, tagged("java.math.BigInteger", 2n ** 64n + 1n)],
    ["Double", 9007199254740993n],
    ["Double", decimal("0.1234567890123456789012")],
    ["Boolean", 2],
    ["Character", "ab"],
    ["String", new Date(5)],
    ["String", { a: [1] }],
    ["java.util.Date", "2024-02-29 10:15:30"],
    ["java.time.LocalDate", "2023-02-29"],
    ["t.Item", tagged("java.time.LocalDate", "2024-02-29")],
    ["t.Item", { $class: "t.Dog", name: "Rex", tricks: 1 }],
    ["java.util.List<String>", "a"],
    ["java.util.Map<String, String>", [1]],
    ["Exception", { $class: "x.Plain", a: 1 }],
  ])("stays as it came otherwise: %s from %o", (type, sent, expected = sent) => {
    expect(element(type, sent)).toEqual(expected);
  });

  test("follows the mode of longs", () => {
    expect(received("java.util.List<Long>", ["5"], new Schema({}, "string"))).toEqual(["5"]);
    expect(received("java.util.List<Long>", ["5"], new Schema({}, "number"))).toEqual([5]);
  });

  test("may be the object around it, or a value that was read before", () => {
    const order = decode("t.Order", wire(definition("t.Order", "items"), 0x60, 0x79, 0x51, 0x90));
    expect(order.items[0]).toBe(order);
    const shared = { a: 1 };
    const [first, second] = received("java.util.List<String>", [shared, shared]);
    expect(second).toBe(first);
  });

  test("is refused when it is sent on", () => {
    const list = received("java.util.List<Integer>", [1, "x"]);
    expect(() => encode("java.util.List<Integer>", list)).toThrow('value[1]: expected an int, got "x"');
  });

  test("never fails a list, whatever the two types", () => {
    const types = ["String", "Integer", "Long", "Double", "Float", "Boolean", "Character", "byte[]", "t.Color"].concat(
      ["t.Item", "t.Animal", "t.Box<Long>", "java.util.Set<t.Node>", "java.util.Map<String, Long>", "Exception"],
      ["java.util.Date", "java.math.BigDecimal", "java.math.BigInteger", "java.time.Duration", "java.util.UUID"],
    );
    const key = fc.constantFrom("sku", "name", "value", "next", "a");
    const values = fc.anything({ key, withBigInt: true, withTypedArray: false, maxDepth: 3 });
    const sendable = (value) => JSON.stringify(value, (_, each) => (typeof each === "bigint" ? 0 : each)) !== undefined;
    fc.assert(
      fc.property(fc.constantFrom(...types), values.filter(sendable), (type, value) => {
        expect(received(`java.util.List<${type}>`, [value, null])).toEqual([
          expect.toSatisfy((each) => each !== undefined),
          null,
        ]);
      }),
      { seed: 14, numRuns: 1500 },
    );
  });
});

test("where Java checks the type too, a value is converted or refused", () => {
  const item = (fields) => tagged("t.Item", fields);
  expect(received("t.Item", item({ name: 5, sku: "7" }))).toMatchObject({ name: "5", sku: 7n });
  expect(() => received("t.Item", item({ sku: "x" }))).toThrow("value.sku: expected a long, got a string");
  expect(() => received("int[]", [2n ** 40n])).toThrow("value[0]: expected an int");
  expect(received("t.Box<Long>", tagged("t.Box", { value: "x" }))).toEqual({ value: "x" });
  expect(received("t.Item", { sku: "x" })).toMatchObject({ sku: "x", count: 0 });
});

test("a null key is kept, and is sent on as one", () => {
  const type = "java.util.Map<String, Integer>";
  const pairs = (...entries) => new Map(entries);
  const record = received(type, pairs(["a", 1], [null, 2]));
  expect(record).toEqual({ a: 1, null: 2 });
  expect(decode("Object", encode(type, record))).toEqual(pairs(["a", 1], [null, 2]));
  for (const both of [pairs([null, 1], ["null", 2]), pairs(["null", 2], [null, 1]), pairs(["a", 1], [[1], 2])]) {
    expect(received(type, both)).toEqual(both);
  }
});

test("Guava's forms are bounded, and checked both ways", () => {
  const multiset = { $class: `${GUAVA}.ImmutableMultiset$SerializedForm`, elements: ["a"], counts: [2 ** 31 - 1] };
  expect(() => received("Object", multiset)).toThrow(expect.objectContaining({ code: "resource_exhausted" }));
  const map = { $class: `${GUAVA}.ImmutableMap$SerializedForm`, keys: ["a"], values: [] };
  expect(() => received("Object", map)).toThrow("holds no valid value");
  expect(() => encode(`${GUAVA}.ImmutableList<String>`, [null])).toThrow("value[0]: expected a string, got null");
  const form = { $class: `${GUAVA}.ImmutableList$SerializedForm`, elements: ["a"] };
  expect(echo(`${GUAVA}.ImmutableList<String>`, form)).toEqual(["a"]);
});

test.each([
  ["DateTime", new Date(-1)],
  ["LocalDate", "1969-12-31"],
  ["LocalDateTime", "1969-12-31T23:59:59.999"],
  ["Duration", "PT-0.001S"],
])("a Joda %s before 1970 survives", (name, value) => {
  expect(echo(`org.joda.time.${name}`, value)).toEqual(value);
});

test("a Joda value holds no nanoseconds, and may be given by its fields", () => {
  expect(() => encode("org.joda.time.LocalTime", "10:15:30.000001")).toThrow("expected a org.joda.time.LocalTime");
  expect(echo("org.joda.time.Instant", { $class: "org.joda.time.Instant", iMillis: 5n })).toEqual(new Date(5));
});

test("a cause is sent where its class keeps it", () => {
  const $class = "java.lang.reflect.InvocationTargetException";
  const error = echo("Throwable", new JavaException("", { $class, cause: new JavaException("root") }));
  expect(error.target).toBe(error.cause);
  expect(error.cause.message).toBe("root");
});

test("an attachment that is a structure is its JSON, within bounds", () => {
  const cycle: Record<string, unknown> = { id: 2n ** 60n, by: new Map([[1, decimal("1.50")]]) };
  cycle.self = cycle;
  expect(decoderOf(encode("Object", { cycle })).readAttachments()).toEqual({
    cycle: '{"id":1152921504606846976,"by":{"1":"1.50"},"self":"(cycle)"}',
  });
  let doubling: unknown = ["x"];
  for (let level = 0; level < 60; level++) doubling = [doubling, doubling];
  const limits = { payloadBytes: 100_000, nestingDepth: 256 };
  expect(() => decoderOf(encode("Object", { doubling }), undefined, limits).readAttachments()).toThrow(RpcError);
});

describe("a field with an initializer", () => {
  const schema = new Schema({
    ...TYPES,
    "t.Query": {
      fields: { size: { type: "int", initial: 20 }, tags: { type: "java.util.List<String>", initial: [] } },
    },
    "t.Loop": { fields: { next: { type: "t.Loop", initial: {} } } },
  });

  test("has a value of its own in each object", () => {
    const [first, second] = echo("t.Query[]", [{}, {}], schema);
    expect(first).toEqual({ size: 20, tags: [] });
    expect(first.tags).not.toBe(second.tags);
  });

  test("has it when an older peer or a map lacks the field", () => {
    expect(decode("t.Query", wire(definition("t.Query", "size"), 0x60, int(1)), schema)).toEqual({ size: 1, tags: [] });
    expect(received("t.Query", { tags: null }, schema)).toEqual({ size: 20, tags: null });
  });

  test("that builds its own class is an error", () => {
    expect(() => encode("t.Loop", {}, schema)).toThrow("value.next: the initializers of t.Loop never end");
  });
});
