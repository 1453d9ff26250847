import { runInNewContext } from "node:vm";
import { create } from "@bufbuild/protobuf";
import { DurationSchema, FileDescriptorProtoSchema, ListValueSchema, TimestampSchema } from "@bufbuild/protobuf/wkt";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { RpcError } from "../../core/rpc-error.js";
import { defineService } from "../../descriptors/java-service.js";
import { genericService } from "../../generic.js";
import { fromJson, httpStatusOf, toJson } from "../../json.js";
import { JavaException } from "../../schema/java-exception.js";
import { Schema } from "../../schema/schema.js";

class Refused extends JavaException {
  static className = "a.Refused";
}

const schema = new Schema({
  "a.Color": { enum: ["RED", "GREEN"], implements: ["a.Code"] },
  "a.Code": { abstract: true },
  "a.Item": { fields: { sku: "long", name: "String", constructor: "String" } },
  "a.Order": { fields: { items: "java.util.List<a.Item>!", next: "a.Order", extra: "Object" } },
  "a.Pet": { abstract: true, fields: { name: "String" } },
  "a.Dog": { extends: "a.Pet", fields: { tricks: "int" } },
  "a.Refused": { exception: Refused, extends: "java.lang.Exception", fields: { code: "long" } },
});
const serviceOf = (type) => defineService(schema, { name: "a.S", methods: { m: { params: { x: type } } } });
const read = (type, value) => fromJson(serviceOf(type), "m", [value])[0];
const viaText = (value) => JSON.parse(JSON.stringify(toJson(value)));
const seeded = { seed: 15, numRuns: 100 };

function refusalOf(action) {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(RpcError);
    expect(error.code).toBe("invalid_argument");
    return error.message;
  }
  throw new Error("it was accepted");
}

describe("toJson", () => {
  test.each([
    [9007199254740993n, "9007199254740993"],
    [new Date(5), "1970-01-01T00:00:00.005Z"],
    [Uint8Array.of(0, 1, 2, 255).subarray(1), "AQL/"],
    [Buffer.from("hi"), "aGk="],
    [
      new Map().set(2n, "b").set({ id: 1n }, null),
      [
        ["2", "b"],
        [{ id: "1" }, null],
      ],
    ],
    [new Set([1n]), ["1"]],
    [
      [Number.NaN, -Infinity, undefined],
      ["NaN", "-Infinity", null],
    ],
    [undefined, null],
    [{ a: undefined, b: new URL("http://example.com") }, { b: "http://example.com/" }],
    [JSON.parse('{"__proto__":{"a":1}}'), JSON.parse('{"__proto__":{"a":1}}')],
    [
      runInNewContext("[new Map([[1n, new Date(0)]]), Uint8Array.of(1)]"),
      [[["1", "1970-01-01T00:00:00.000Z"]], "AQ=="],
    ],
  ])("converts value %#", (value, json) => {
    expect(JSON.stringify(toJson(value))).toBe(JSON.stringify(json));
  });

  test("keeps an exception's class, fields and causes, and no stack", () => {
    expect(toJson(new Refused("no", { code: 7n, cause: new TypeError("why") }))).toEqual({
      $class: "a.Refused",
      name: "Refused",
      message: "no",
      code: "7",
      cause: { name: "TypeError", message: "why" },
    });
  });

  test("names the path of a cycle, and takes a value that is merely shared", () => {
    const order = { items: [{}] };
    expect(toJson([order, order])).toEqual([order, order]);
    order.items[0].order = order;
    expect(() => toJson(order)).toThrow("value.items[0].order: a cycle");
  });

  test("refuses shared references that would expand without bound", () => {
    let value = ["x"];
    for (let level = 0; level < 60; level++) value = [value, value];
    expect(() => toJson(value)).toThrow("shared references repeat");
  });

  test.each([
    [Promise.resolve(), "await it"],
    [(async function* () {})(), "a stream"],
    [new Date(Number.NaN), "an invalid Date"],
    [/a/, "RegExp"],
  ])("refuses what would be lost: %#", (a, text) => {
    expect(() => toJson({ a })).toThrow(new RegExp(`value\\.a: .*${text}`));
  });
});

describe("fromJson", () => {
  const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  const item = fc.record({ sku: long, name: fc.option(fc.string()) }, { noNullPrototype: true });

  test.each([
    ["long", long],
    ["double", fc.double().filter((number) => !Object.is(number, -0))],
    ["byte[]", fc.uint8Array()],
    ["java.math.BigInteger", fc.bigInt()],
    ["java.util.Date", fc.date({ noInvalidDate: true, min: new Date(-8e15), max: new Date(8e15) })],
    ["java.util.Map<Long, a.Item>", fc.array(fc.tuple(long, item)).map((entries) => new Map(entries))],
    ["java.util.Map<a.Item, a.Color>", item.map((key) => new Map([[key, "RED"]]))],
    ["java.util.Map<String, Long>", fc.dictionary(fc.string(), long)],
    ["a.Pet", fc.constant({ $class: "a.Dog", name: "Rex", tricks: 1 })],
    ["a.Code", fc.constant({ $class: "a.Color", $: "RED" })],
    ["java.math.BigDecimal", fc.constantFrom("1.50", "-1E+3")],
    ["java.time.ZonedDateTime", fc.constant("2024-02-29T10:15:30+08:00[Asia/Shanghai]")],
    ["Exception", long.map((code) => new Refused("no", { code }))],
  ])("undoes toJson for %s", (type, values) => {
    fc.assert(
      fc.property(values, (value) => void expect(read(type, viaText(value))).toEqual(value)),
      seeded,
    );
  });

  test("takes numbers as text and a map as an object, and drops undeclared properties", () => {
    expect(read("java.util.Map<Integer, a.Item>", { 7: { sku: 1, admin: true } })).toEqual(new Map([[7, { sku: 1n }]]));
  });

  test.each(
    [
      ["a.Order", { items: [{ sku: 1 }, { sku: "x" }] }, 'x.items[1].sku: expected a number, got "x"'],
      ["a.Order", { items: [{ sku: null }] }, "x.items[0].sku: "],
      ["a.Order", { items: null }, "x.items: "],
      ["long", 2 ** 53 + 2, "has lost digits"],
      ["long", "9223372036854775808", "expected a long"],
      ["int", 1.5, "expected an int"],
      ["boolean", "yes", "expected a boolean"],
      ["String", 5, "expected a string"],
      ["byte[]", "a", "expected base64"],
      ["java.util.Date", "2024-02-30T00:00:00Z", "expected a date"],
      ["java.util.Date", "2024-02-01T00:00:00", "expected a date"],
      ["java.time.LocalDate", "tomorrow", "x: "],
      ["a.Color", "BLUE", "a constant of a.Color"],
      [
        "java.util.Map<Long, String>",
        [
          ["1", "a"],
          [1, "b"],
        ],
        "x[1]: its key has come before",
      ],
      ["a.Pet", { name: "Rex" }, "x.$class: "],
      ["a.Pet", { $class: "a.Item" }, "x.$class: "],
      ["a.Item", { $class: "com.sun.rowset.JdbcRowSetImpl", sku: 1 }, "x.$class: "],
      ["Exception", { $class: "javax.management.BadAttributeValueExpException" }, "x.$class: "],
      ["a.Order", { items: [], extra: [{ a: { $class: "a.Item" } }] }, "x.extra[0].a.$class: "],
      ["Object", { "@type": "a.Item" }, "x.@type: "],
      ["java.util.Map<String, Object>", { $class: "a.Item" }, "x.$class: "],
      ["java.util.Map<Object, Object>", [[{ $class: "a.Item" }, 1]], "x[0].$class: "],
      ["Object", JSON.parse("[".repeat(5000) + "]".repeat(5000)), "nested deeper"],
    ].map((row) => [row[0], row[2], () => row[1]]),
  )("refuses for %s: %s", (type, text, value) => {
    expect(refusalOf(() => read(type, value()))).toContain(text);
  });

  test("refuses a wrong method and wrong arguments", () => {
    const service = serviceOf("int");
    expect(refusalOf(() => fromJson(service, "toString", []))).toContain("the name of a method");
    expect(refusalOf(() => fromJson(service, "m", { 0: 1 }))).toContain("an array of arguments");
    // A second value would be taken for the call's options.
    expect(refusalOf(() => fromJson(service, "m", [1, { attachments: {} }]))).toContain("1 argument, got 2");
    expect(() => fromJson(genericService("a.S"), "$invoke", [])).toThrow("needs generated code");
  });

  test("fails in no other way, whatever the JSON", () => {
    const types = ["a.Order", "a.Pet", "java.util.Map<a.Item, java.util.Date>", "Exception", "java.math.BigDecimal"];
    const check = (type, value) => {
      try {
        read(type, value);
      } catch (error) {
        expect(error.code).toBe("invalid_argument");
      }
    };
    fc.assert(fc.property(fc.constantFrom(...types), fc.jsonValue(), check), { ...seeded, numRuns: 1000 });
  });

  describe("for protobuf", () => {
    const readMessage = (input, value) => {
      const method = { format: "proto", localName: "m", kind: "unary", arity: 1, proto: { input } };
      return create(input, fromJson({ name: "a.S", methods: [method] }, "m", [value])[0]);
    };
    const option = { positiveIntValue: 2n ** 64n - 1n, stringValue: Uint8Array.of(1), doubleValue: Infinity };

    test.each([
      [DurationSchema, { seconds: -(2n ** 63n), nanos: 5 }],
      [FileDescriptorProtoSchema, { dependency: ["a"], options: { optimizeFor: 2, uninterpretedOption: [option] } }],
      [
        ListValueSchema,
        {
          values: [
            { kind: { case: "structValue", value: { fields: { a: { kind: { case: "boolValue", value: true } } } } } },
          ],
        },
      ],
    ])("undoes toJson: %#", (type, init) => {
      const message = create(type, init);
      expect(readMessage(type, viaText(message))).toEqual(message);
    });

    test("takes the spellings of canonical JSON, and names the path of what does not fit", () => {
      expect(readMessage(TimestampSchema, "1970-01-01T00:00:01.5Z")).toMatchObject({ seconds: 1n, nanos: 5e8 });
      const { options } = readMessage(FileDescriptorProtoSchema, { options: { optimize_for: "CODE_SIZE" } });
      expect(options.optimizeFor).toBe(2);
      const twice = { values: [{ boolValue: true, stringValue: "" }] };
      expect(refusalOf(() => readMessage(ListValueSchema, twice))).toContain("request.values[0].boolValue: another");
    });
  });
});

test("httpStatusOf gives the status of an RpcError's code, and 500 for all else", () => {
  const errors = [new RpcError("invalid_argument", ""), new RpcError("deadline_exceeded", ""), new Refused(), null];
  expect(errors.map(httpStatusOf)).toEqual([400, 504, 500, 500]);
});
