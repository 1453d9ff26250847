import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { JavaException } from "../../schema/java-exception.js";
import { Schema } from "../../schema/schema.js";
import { JsonError } from "./json-error.js";
import { JsonReader } from "./json-reader.js";
import { JsonWriter } from "./json-writer.js";

class Refused extends JavaException {
  static className = "a.Refused";
}

const types = {
  "a.Color": { enum: ["RED", "GREEN"] },
  "a.Item": { fields: { sku: "String", id: "long", isActive: "boolean", constructor: "String" } },
  "a.Order": { fields: { items: "java.util.List<a.Item>", next: "a.Order", other: "a.Order" } },
  "a.Odd": { fields: { 'a"]});\\\u2028': "int" } },
  "a.Pet": { abstract: true, fields: { name: "String" } },
  "a.Dog": { extends: "a.Pet", fields: { tricks: "int" } },
  "a.Refused": { exception: Refused, fields: { code: "int" } },
};
const schema = new Schema(types);
const limits = { ...DEFAULT_LIMITS, payloadBytes: 100_000 };
const reader = new JsonReader(schema, limits);
const writer = new JsonWriter(schema, limits);
const read = (type, text) => reader.parse(text, schema.resolve(type), "x");
const convert = (type, value) => reader.convert(value, schema.resolve(type), "x");
const write = (type, value) => writer.write(value, schema.resolve(type), "x");
const seeded = { seed: 7, numRuns: 300 };

describe("the text is what fastjson2 2.0 writes", () => {
  test.each([
    ["long", 9223372036854775807n, "9223372036854775807"],
    ["long", -9007199254740993n, "-9007199254740993"],
    ["double", 1, "1.0"],
    ["float", 0.1, "0.1"],
    ["char", "x", '"x"'],
    ["byte[]", Uint8Array.of(1, 254), "[1,-2]"],
    ["java.math.BigDecimal", "1.50", "1.50"],
    ["java.math.BigDecimal", "1.50E+3", "1.50E+3"],
    ["java.math.BigInteger", 10n ** 30n, `1${"0".repeat(30)}`],
    ["java.util.Date", new Date(2023, 10, 14, 22, 13, 20, 120), '"2023-11-14 22:13:20.12"'],
    ["java.util.Date", new Date(2023, 10, 14), '"2023-11-14 00:00:00"'],
    ["java.sql.Date", new Date(2023, 10, 14), '"2023-11-14"'],
    ["java.sql.Time", new Date(1970, 0, 1, 22, 13, 20), '"22:13:20"'],
    ["java.time.LocalDateTime", "2020-01-02T03:04:05.123456789", '"2020-01-02 03:04:05.123456789"'],
    ["java.time.Instant", "2023-11-14T22:13:20.100Z", '"2023-11-14T22:13:20.100Z"'],
    ["java.time.OffsetTime", "06:13:20+08:00", '"06:13:20+08:00"'],
    ["java.time.ZonedDateTime", "2023-07-01T06:13:20+02:00[Europe/Paris]", '"2023-07-01T06:13:20[Europe/Paris]"'],
    ["java.time.Duration", "PT1M30.000000005S", '"PT1M30.000000005S"'],
    ["a.Color", "RED", '"RED"'],
    ["java.util.List<Integer>", [1, null], "[1,null]"],
    ["a.Item", { sku: null, id: 1n, isActive: true, constructor: null }, '{"active":true,"id":1}'],
    ["a.Refused", new Refused("no", { code: 3 }), '{"code":3,"message":"no"}'],
    ["?", { a: [1, 2.5, 9007199254740993n] }, '{"a":[1,2.5,9007199254740993]}'],
  ])("%s %s", (type, value, text) => {
    expect(write(type, value)).toBe(text);
    expect(read(type, text)).toEqual(value);
  });
});

test.each([
  ["int", '"12"', 12],
  ["int", "null", 0],
  ["Integer", '""', null],
  ["long", "1e3", 1000n],
  ["String", "12.50", "12.50"],
  ["boolean", '"Y"', true],
  ["a.Color", "1", "GREEN"],
  ["a.Color", '"red"', "RED"],
  ["int[]", '"1, 2"', [1, 2]],
  ["int[]", '"[1,2]"', [1, 2]],
  ["byte[]", '"AQI="', Uint8Array.of(1, 2)],
  ["java.util.Date", "1700000000123", new Date(1700000000123)],
  ["java.util.Date", '"2023-11-14T22:13:20.123+08:00"', new Date("2023-11-14T14:13:20.123Z")],
  ["java.time.YearMonth", '{"month":"FEBRUARY","monthValue":2,"year":2020}', "2020-02"],
  ["java.util.Map<Long, String>", '{9007199254740993:"a"}', new Map([[9007199254740993n, "a"]])],
  ["a.Pet", '{"class":"a.Dog","tricks":2}', { $class: "a.Dog", name: null, tricks: 2 }],
])("%s is also read from %s", (type, text, value) => expect(read(type, text)).toEqual(value));

test.each([
  ["a.Order", '{"items":[{},{"id":"x"}]}', 'x.items[1].id: expected a long, got "x"'],
  ["int", "1.7", "x: expected an int, got 1.7"],
  ["byte", "300", "x: expected a byte, got 300"],
  ["long", "9223372036854775808", "x: expected a long, got 9223372036854775808"],
  ["java.math.BigInteger", "1e999999999", "expected an integer"],
  ["java.time.LocalDate", '"2023-02-30"', "expected a date"],
  ["java.time.ZonedDateTime", '"2023-02-03T00:00[Mars/Base]"', "expected a date"],
  ["a.Color", '"BLUE"', 'expected a constant of a.Color, got "BLUE"'],
  ["a.Pet", "{}", "expected a subclass of a.Pet"],
  ["?", "[01.50]", "not valid JSON"],
  ["?", "[".repeat(300), "limits.nestingDepth (256)"],
])("%s refuses %s", (type, text, message) => expect(() => read(type, text)).toThrow(message));

test("a long follows the schema's mode, and is never rounded", () => {
  const as = (mode) => {
    const other = new Schema({}, mode);
    return new JsonReader(other, limits).parse("9007199254740993", other.resolve("long"));
  };
  expect(as("string")).toBe("9007199254740993");
  expect(() => as("number")).toThrow("a long that a number holds exactly");
  expect(() => write("long", 2 ** 60)).toThrow("expected a long");
});

test("a value of the wrong type is named by its path when written", () => {
  expect(() => write("a.Order", { items: [{ id: 1n, isActive: 1 }] })).toThrow(
    "x.items[0].isActive: expected a boolean",
  );
  expect(() => write("java.math.BigDecimal", '1,"admin":true')).toThrow("expected a decimal number");
});

test("a subclass is written with its own fields, and named only on request", () => {
  const dog = { $class: "a.Dog", name: "Rex", tricks: 1 };
  expect(write("a.Pet", dog)).toBe('{"name":"Rex","tricks":1}');
  expect(read("a.Pet", new JsonWriter(schema, limits, true).write(dog, schema.resolve("a.Pet")))).toEqual(dog);
});

test("cycles and exponential sharing are refused both ways", () => {
  const cycle = {};
  cycle.next = cycle;
  let shared = {};
  for (let level = 0; level < 80; level++) shared = { next: shared, other: shared };
  for (const type of ["a.Order", "?"]) {
    expect(() => write(type, cycle)).toThrow("or cyclic");
    expect(() => convert(type, cycle)).toThrow("or cyclic");
    expect(() => write(type, shared)).toThrow("limits.payloadBytes");
    expect(() => convert(type, shared)).toThrow("expands to more than");
  }
});

test("a field's name is only ever text", () => {
  const value = { 'a"]});\\\u2028': 1 };
  expect(read("a.Odd", write("a.Odd", value))).toEqual(value);
});

test("__proto__ is an ordinary key", () => {
  for (const type of ["?", "java.util.Map<String, ?>"]) {
    const value = read(type, '{"__proto__":{"admin":true}}');
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(write(type, value)).toBe('{"__proto__":{"admin":true}}');
  }
});

test("any JSON is read as JSON.parse reads it", () => {
  const approximate = (_key, value) => (typeof value === "bigint" ? Number(value) : value);
  fc.assert(
    fc.property(fc.json({ stringUnit: "binary" }), (text) => {
      expect(JSON.stringify(read("?", text), approximate)).toBe(JSON.stringify(JSON.parse(text)));
    }),
    seeded,
  );
});

test("typed values survive a round trip", () => {
  const cases = {
    long: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    double: fc.double({ noNaN: true, noDefaultInfinity: true }),
    String: fc.string({ unit: "binary" }),
    "java.util.Date": fc.date({ min: new Date("1971-01-01"), max: new Date("9000-01-01"), noInvalidDate: true }),
    "java.util.Map<Integer, String>": fc.array(fc.tuple(fc.integer(), fc.string())).map((pairs) => new Map(pairs)),
  };
  for (const [type, arbitrary] of Object.entries(cases)) {
    fc.assert(
      fc.property(arbitrary, (value) => void expect(read(type, write(type, value))).toEqual(value)),
      seeded,
    );
  }
});

test("damaged text and ill-fitting values fail with a JsonError and nothing else", () => {
  const tokens = fc.constantFrom(...'{}[]:,\\"-. e01', "true", '"items"', '"id"', "12345678901234567890", "2020-01-01");
  const text = fc.oneof(
    fc.json(),
    fc.array(tokens, { maxLength: 14 }).map((parts) => parts.join("")),
  );
  const names = ["a.Order", "a.Color", "?", "long[]", "float", "char[]", "byte[]", "java.util.Map<a.Item, Boolean>"];
  const type = fc.constantFrom(
    ...names,
    "java.util.Date",
    "java.time.Instant",
    "java.time.Year",
    "java.math.BigDecimal",
  );
  fc.assert(
    fc.property(type, text, (name, input) => {
      try {
        JSON.parse(write(name, read(name, input)));
      } catch (error) {
        expect(error).toBeInstanceOf(JsonError);
      }
    }),
    { seed: 7, numRuns: 4000 },
  );
});

test("no number changes on its way to a BigDecimal", () => {
  const literal = fc.stringMatching(/^-?[1-9]\d{0,18}(\.\d{1,18})?(E[+-]\d{1,2})?$/);
  fc.assert(
    fc.property(literal, (text) => {
      expect(read("java.math.BigDecimal", text)).toBe(text);
      expect(read("java.math.BigDecimal[]", `[${text} ,${text}]`)).toEqual([text, text]);
    }),
    { seed: 7, numRuns: 2000 },
  );
});

test("a field that is left out gets its initializer, and an explicit null stays null", () => {
  const fields = { size: { type: "Integer", initial: 20 }, isOn: { type: "boolean", initial: true }, count: "int" };
  const own = new Schema({ "t.Query": { fields } });
  const limits = { payloadBytes: 1000, nestingDepth: 10 };
  const [reader, writer, shape] = [new JsonReader(own, limits), new JsonWriter(own, limits), own.resolve("t.Query")];
  expect(writer.write({}, shape)).toBe('{"count":0,"on":true,"size":20}');
  expect(writer.write({ size: null }, shape)).toBe('{"count":0,"on":true,"size":null}');
  expect(reader.parse("{}", shape)).toEqual({ size: 20, isOn: true, count: 0 });
  expect(reader.parse('{"size":null,"on":false}', shape)).toEqual({ size: null, isOn: false, count: 0 });
});
