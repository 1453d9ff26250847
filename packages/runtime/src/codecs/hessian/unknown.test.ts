import { describe, expect, test } from "vitest";
import { Schema } from "../../schema/schema.js";
import { decode, definition, echo, encode, wire } from "./testing/fixtures.js";

describe("a value without a declared type", () => {
  test.each<[string, unknown, unknown]>([
    ["int", 1, 1],
    ["long", 1n, 1n],
    ["double", 1.5, 1.5],
    ["double", 2, { $class: "java.lang.Double", $: 2 }],
    ["java.util.List<Double>", [2, 2.5], [2, 2.5]],
    ["java.util.Map<String, Double>", { a: 2 }, { a: 2 }],
    ["java.util.SortedMap<Long, Double>", new Map([[1n, 2]]), new Map([[1n, 2]])],
    ["java.util.Map<String, Integer>", { $class: 1 }, new Map([["$class", 1]])],
    ["java.util.Set<String>", ["a"], ["a"]],
    ["double[][]", [[1]], [[1]]],
    ["java.math.BigDecimal", "1.50", { $class: "java.math.BigDecimal", $: "1.50" }],
    ["java.math.BigInteger", 5n, { $class: "java.math.BigInteger", $: 5n }],
    ["java.util.Locale", "en_US", { $class: "java.util.Locale", $: "en_US" }],
    ["java.sql.Time", new Date(5), { $class: "java.sql.Time", $: new Date(5) }],
    ["java.time.LocalDateTime", "2024-02-29T10:15:30", { $class: "java.time.LocalDateTime", $: "2024-02-29T10:15:30" }],
    ["t.Color", "RED", { $class: "t.Color", $: "RED" }],
    ["t.Box<Double>", { value: 2 }, { $class: "t.Box", value: 2 }],
  ])("%s is read without loss", (type, value, expected) => {
    const bytes = encode(type, value);
    expect(decode("Object", bytes)).toStrictEqual(expected);
    for (const schema of [undefined, new Schema({}, "string")]) {
      expect(encode("Object", decode("Object", bytes, schema), schema)).toEqual(bytes);
    }
  });

  test.each<[unknown, string, unknown]>([
    [2 ** 40, "long", 2n ** 40n],
    [2n ** 64n, "java.math.BigInteger", 2n ** 64n],
    [new Set([1]), "java.util.LinkedHashSet<Integer>", [1]],
    [{ $class: "long", $: "12" }, "long", 12n],
    [{ $class: "java.lang.Long", $: 12 }, "long", 12n],
    [{ $class: "java.lang.Long", $: null }, "Long", null],
    [{ $class: "java.lang.Object", $: "a" }, "String", "a"],
    [{ $class: "[long", $: [1] }, "long[]", [1n]],
    [{ $class: "[byte", $: Buffer.of(1) }, "byte[]", Uint8Array.of(1)],
    [{ $class: "java.util.Set", $: [{ $class: "long", $: 1 }] }, "java.util.Set<Long>", [1n]],
    [{ $class: "java.util.Map", $: { a: 1 } }, "java.util.Map<String, Integer>", { a: 1 }],
    [{ $class: "java.math.BigDecimal", $: { value: "1.50" } }, "java.math.BigDecimal", "1.50"],
    [{ $class: "t.Color", $: { name: "RED" } }, "t.Color", "RED"],
    [{ $class: "t.Box", $: { value: { $class: "long", $: 1 } } }, "t.Box<Long>", { value: 1n }],
  ])("%o is written as a %s", (value, type, typed) => {
    expect(encode("Object", value)).toEqual(encode(type, typed));
  });

  test("cycles and sharing survive", () => {
    const list: unknown[] = [];
    const map = { list, object: { $class: "x.Y", list } };
    list.push(map);
    const copy = echo("Object", map);
    expect(copy.list[0]).toBe(copy);
    expect(copy.object.list).toBe(copy.list);
  });

  test("an object of a declared class keeps its class where it is reached again", () => {
    const node = decode("t.Node", wire(definition("t.Node", "any"), 0x60, 0x51, 0x90));
    expect(node.any).toBe(node);
    const again = echo("t.Node", node);
    expect(again.any).toBe(again);
  });

  test("a plain object for a class that was not supplied names that class", () => {
    expect(encode("x.Missing", { a: 1 })).toEqual(wire(0x4d, "x.Missing", "a", 0x91, 0x5a));
  });

  test("what Java cannot hold is refused", () => {
    expect(() => encode("Object", { a: [() => 1] })).toThrow('value["a"][0]: expected a value that Java can hold');
    expect(() => encode("Object", { $class: "int", $: 1.5 })).toThrow("value: expected an int, got 1.5");
    expect(() => encode("Object", { $class: 1 })).toThrow("value.$class: expected a class name, got 1");
  });
});

test.each(["?", "Enum<?>"])("an EnumSet<%s> names the enum of its constants", (element) => {
  const bytes = encode(`java.util.EnumSet<${element}>`, [{ $class: "t.Color", $: "RED" }]);
  expect(bytes).toEqual(encode("java.util.EnumSet<t.Color>", ["RED"]));
  expect(() => encode(`java.util.EnumSet<${element}>`, ["RED"])).toThrow("needs a constant with a $class");
});
