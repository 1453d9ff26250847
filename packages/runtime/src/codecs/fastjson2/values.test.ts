import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { Schema } from "../../schema/schema.js";
import { hessian2 } from "../hessian/serialization.js";
import { SoldOutException } from "../hessian/testing/fixtures.js";
import { jsonb } from "./serialization.js";
import { codecOf, wire } from "./testing/fixtures.js";

const { encode, decode, echo } = codecOf(jsonb);
const hessian = codecOf(hessian2);

const text = fc.oneof(
  fc.string({ maxLength: 80, size: "max" }),
  fc.string({ unit: fc.nat(0xffff).map((unit) => String.fromCharCode(unit)), maxLength: 80, size: "max" }),
  fc.string({ unit: fc.constantFrom("a", "a", "a", "é", "😀"), maxLength: 80, size: "max" }),
);
const long = fc.integer({ min: 1, max: 64 }).chain((bits) => fc.bigInt().map((value) => BigInt.asIntN(bits, value)));
const int = long.map((value) => Number(BigInt.asIntN(32, value)));
const date = fc.date({ noInvalidDate: true });
const instant = fc.date({ noInvalidDate: true, min: new Date(-6e13), max: new Date(2e14) }).map((d) => d.toISOString());
const item = fc.record({ sku: long, name: fc.option(text), count: int, price: fc.double(), gift: fc.boolean() });
const anything = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.oneof(text, int, long, fc.double(), fc.boolean(), date, fc.uint8Array(), fc.constant(null), fc.bigInt()),
    fc.array(tie("value"), { maxLength: 20 }),
    fc.dictionary(fc.stringMatching(/^[\w. é]*$/), tie("value")),
    fc.array(fc.tuple(fc.oneof(int, long), tie("value"))).map((entries) => new Map(entries)),
    item.map((fields) => ({ $class: "t.Item", ...fields })),
    tie("value").map((part) => ({ $class: "x.Unknown", part: [part], again: [part] })),
    fc.constantFrom(
      { $class: "t.Color", $: "RED" },
      { $class: "java.lang.Double", $: 2 },
      { $class: "java.time.Duration", $: "PT1S" },
      { $class: "java.time.LocalDate", $: "2024-02-29" },
      { $class: "java.util.UUID", $: "f23e4567-e89b-12d3-a456-026614174000" },
      { $class: "[int", $: [1] },
      new Set(["a"]),
    ),
  ),
})).value;

test.each<[string, fc.Arbitrary<unknown>]>([
  ["String", text],
  ["int", int],
  ["long", long],
  ["short", fc.integer({ min: -0x8000, max: 0x7fff })],
  ["double", fc.double()],
  ["float", fc.float()],
  ["byte[]", fc.uint8Array({ size: "large" })],
  ["java.math.BigInteger", fc.bigInt()],
  ["java.math.BigDecimal", fc.tuple(fc.bigInt(), fc.nat(999)).map(([whole, part]) => `${whole * 10n + 1n}.${part}`)],
  ["java.util.List<java.sql.Timestamp>", fc.array(date)],
  ["java.time.Instant", instant],
  ["java.time.OffsetDateTime", instant],
  ["java.time.LocalDateTime", instant.map((each) => each.slice(0, -1))],
  ["t.Order", fc.record({ id: long, note: text, items: fc.array(item) }, { requiredKeys: [] })],
  ["java.util.Map<Long, java.util.Set<t.Item>>", fc.array(fc.tuple(long, fc.array(item))).map((all) => new Map(all))],
  ["Object", anything],
])("a %s comes back as it does from Hessian", (type, values) => {
  const property = fc.property(values, (value) => {
    const back = echo(type, value);
    expect(back).toStrictEqual(hessian.echo(type, value));
    expect(hessian.echo(type, back)).toStrictEqual(back);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each<[string, unknown]>([
  ["int", 1.5],
  ["byte", 128],
  ["long", 2n ** 63n],
  ["float", 1e39],
  ["char", "ab"],
  ["t.Color", "BLUE"],
  ["java.math.BigDecimal", "1,5"],
  ["java.util.UUID", "x"],
  ["java.time.LocalDate", "2023-02-29"],
  ["java.time.ZoneId", "Mars/Olympus"],
  ["t.Order", { items: [{ name: 1 }] }],
  ["t.Animal", { name: "abstract" }],
  ["t.Dog", { $class: "t.Item" }],
  ["Object", [() => {}]],
])("a %s that does not fit is refused in Hessian's words", (type, value) => {
  const refusal = (write: typeof encode): unknown => {
    try {
      return write(type, value);
    } catch (error) {
      return error;
    }
  };
  const { message } = refusal(hessian.encode) as Error;
  expect(refusal(encode)).toMatchObject({ code: "invalid_argument", message });
});

test("a graph keeps its shape", () => {
  const edges = fc.array(fc.nat(5), { minLength: 6, maxLength: 6 });
  const property = fc.property(edges, (targets) => {
    const nodes = targets.map(() => ({}));
    for (const [index, next] of targets.entries()) Object.assign(nodes[index] as object, { next: nodes[next] });
    const back = echo("t.Node[]", nodes);
    expect(back.map(({ next }: { next: object }) => back.indexOf(next))).toEqual(targets);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("what a set holds is sent as a copy, unless it is in a cycle", () => {
  const [first, second] = echo("java.util.Set<t.Node>", Array(2).fill({ name: "a" }));
  expect(first).toEqual(second);
  expect(first).not.toBe(second);
  const parent = { $class: "t.Node", any: new Set<object>() };
  parent.any.add({ $class: "t.Node", next: parent });
  const back = echo("t.Node", parent);
  expect(back.any[0].next).toBe(back);
});

test("Java's references are followed: by path, to the previous one, to the holder, and to a scalar", () => {
  const node = [0x92, "t.Node", 0, 0xa6, 0x7f, "next", 1, 0x93, "..", 0x7f, 1, 0xaf, 0xa5];
  const map = decode("Object", wire(0xa6, 7, node, "a.b", 0x93, "$.7", "c", 0x93, "#-1", 0xa5));
  expect([map.get(7).next, map.get("a.b"), map.get("c")].every((each) => each === map.get(7))).toBe(true);
  const durations = wire(0xa6, "a.b", "PT3S", "c", 0x93, "$.a\\.b", 0xa5);
  expect(decode("java.util.Map<String, java.time.Duration>", durations)).toEqual({ "a.b": "PT3S", c: "PT3S" });
});

test("the reference before may be the one to a holder, which is then another", () => {
  const bytes = wire(0x96, [0xa6, 0x7f, "next", 0, 0x93, "..", 0xa5], [0xa6, 0x7f, 0, 0x93, "#-1", 0xa5]);
  const [first, second] = decode("t.Node[]", bytes);
  expect([first.next === first, second.next === second]).toEqual([true, true]);
});

test("paths keep the step to an empty collection, as in fastjson2 2.0.56", () => {
  const empty = [0x92, "java.util.Collections$EmptyList", 1, 0x94];
  const first = [0xa6, 0x7f, "any", 0, empty, 0xa5];
  const second = [0xa6, 0x7f, 0, 0x93, "$[0].any", 0x7f, "next", 2, [0xa6, 0x7f, "name", 3, "shared", 0xa5], 0xa5];
  const nodes = decode("t.Node[]", wire(0x97, first, second, 0x93, "$[0][1].any.next"));
  expect(nodes[2]).toBe(nodes[1].next);
  expect(nodes[1].any).toEqual([]);
  expect(nodes[1].any).not.toBe(nodes[0].any);
});

test.each([1, 47, 48, 5000])("%d characters of Latin-1 are sent as Latin-1", (length) => {
  const bytes = encode("String", "é".repeat(length));
  expect(bytes[4]).toBe(0x49 + Math.min(length, 48));
  expect(bytes.subarray(-length).toString("latin1")).toBe("é".repeat(length));
});

test.each([
  [0x7b, "4e2d"],
  [0x7b, "feff4e2d"],
  [0x7b, "fffe2d4e"],
  [0x7d, "4e2d"],
  [0x7e, "d6d0"],
])("text with the tag %d and the bytes %s", (tag, hex) => {
  expect(decode("String", wire(tag, hex.length / 2, Buffer.from(hex, "hex")))).toBe("中");
});

test.each([
  [false, ["user_name"]],
  [true, ["userName"]],
  [undefined, ["user_name", "userName"]],
])("a renamed field with onGetter %s is sent as %j", (onGetter, names) => {
  const schema = new Schema({
    User: { fields: { userName: { type: "String", json: { name: "user_name", onGetter } } } },
  });
  const [encoder, decoder] = [jsonb.createEncoder(DEFAULT_LIMITS), jsonb.createDecoder(DEFAULT_LIMITS)];
  encoder.begin(schema);
  encoder.writeValue(schema.resolve("User"), { userName: "ann" }, "user");
  const bytes = encoder.finish();
  expect(Object.keys(decode("Object", bytes))).toEqual(["$class", ...names]);
  decoder.begin(schema, bytes, 0, bytes.length);
  expect(decoder.readValue(schema.resolve("User"), "user")).toEqual({ userName: "ann" });
});

test("a map of any class is read as one, whatever its keys", () => {
  expect(decode("Object", wire(0x92, "x.Table", 0, 0xa6, 1, "a", 0xa5))).toEqual(new Map([[1, "a"]]));
  const row = wire(0x92, "org.springframework.util.LinkedCaseInsensitiveMap", 0, 0xa6, "tricks", 3, 7, 1, 0xa5);
  expect(decode("t.Dog", row)).toStrictEqual({ name: null, tricks: 3, 7: 1 });
});

test("a part that was read without a type is read again with one", () => {
  const dog = [0xa6, 0x7f, "tricks", 2, 3, 0xa5];
  const home = decode(
    "t.Home",
    wire(0x92, "t.Home", 0, 0xa6, 0x7f, "extra", 1, dog, 0x7f, "dog", 3, 0x93, "$.extra", 0xa5),
  );
  expect(home).toEqual({ dog: { name: null, tricks: 3 }, pet: null, extra: { tricks: 3 } });
});

test("untidy values are converted where that loses nothing, and else come as they are", () => {
  expect(echo("Object", { a: 1n, b: [2] }, "java.util.Map<String, String>")).toEqual({ a: "1", b: [2] });
  expect(echo("Object", [{ sku: 1, price: 2 }], "java.util.List<t.Item>")).toMatchObject([{ sku: 1n, price: 2 }]);
  expect(echo("Object", new Map([[null, "x"]]), "java.util.Map<String, String>")).toEqual({ null: "x" });
  const large = { $class: "java.lang.Double", $: 3e9 };
  expect(echo("Object", [large], "java.util.List<Integer>")).toEqual([3e9]);
  expect(() => echo("Object", "x", "int")).toThrow('value: expected an int, got "x"');
});

test.each(["1E+3", "1.5E-7", "0.000001", "-0.50", "0E-8"])("the decimal %s keeps Java's spelling", (decimal) => {
  expect(echo("java.math.BigDecimal", decimal)).toBe(decimal);
});

test("a time in a repeated hour keeps its moment, and a year beyond 16 bits its digits", () => {
  const second = "2024-10-27T02:30:00+01:00";
  expect(echo("java.time.ZonedDateTime", `${second}[Europe/Paris]`)).toBe(second);
  expect(echo("java.time.LocalDate", "+999999999-12-31")).toBe("+999999999-12-31");
});

test("a long chain of causes grows with its square at most", () => {
  let error = Object.assign(new SoldOutException("gone"), { stack: "" });
  for (let links = 0; links < 30; links++)
    error = Object.assign(new SoldOutException("gone", { cause: error }), { stack: "" });
  expect(encode("Throwable", error).length).toBeLessThan(60_000);
  expect(Object.keys(echo("Throwable", error)).sort()).toEqual(Object.keys(hessian.echo("Throwable", error)).sort());
});
