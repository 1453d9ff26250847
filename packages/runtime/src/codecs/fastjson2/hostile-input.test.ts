import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { RpcError } from "../../core/rpc-error.js";
import { jsonLines } from "../fastjson/serialization.js";
import { SoldOutException } from "../hessian/testing/fixtures.js";
import { jsonb } from "./serialization.js";
import { codecOf, repeated, wire } from "./testing/fixtures.js";

const { encode, decode } = codecOf(jsonb);
const exhausted = (text: string) =>
  expect.objectContaining({ code: "resource_exhausted", message: expect.stringContaining(text) });

test.each<[string, Buffer]>([
  ["bytes are announced", Buffer.of(0, 0, 0, 9, 1)],
  ["items are announced", wire(0xa4, 0x48, 0x7f, 0xff, 0xff, 0xff)],
  ["bytes are announced", wire(0x91, 0xff)],
  ["ends in the middle", wire(0xa6, "a")],
  ["symbol 5 has not been sent", wire(0x92, 5, 0xa6, 0xa5)],
  ["out of turn", wire(0x92, "x.Y", 0x48, 0x7f, 0, 0, 0, 0xa6, 0xa5)],
  ["points to nothing", wire(0x93, "$")],
  ["points to nothing", wire(0x96, 0x93, "$[1]", 0x94)],
  ["points to nothing", wire(0x95, 0x93, "#-1")],
  ["points to nothing", wire(0x96, 0xa6, 0xa5, 0x93, "$[0].__proto__")],
  ["points to nothing", wire(0x96, 0xa6, 0x7f, "a", 0, 0x94, 0xa5, 0x93, "$[0][0]")],
  ["no valid value", wire(0xa9, 0x07, 0xe7, 2, 29)],
  ["time zone Mars is not known", wire(0xaa, 0x07, 0xe7, 2, 28, 0, 0, 0, 0, "Mars")],
  ["a field is named $class", wire(0x92, "x.Y", 0, 0xa6, 0x7f, "$class", 1, 1, 0xa5)],
  ["more than 1048576 bits", wire(0xbb, 0x47, 0, 0, Buffer.alloc(0x30000, 1))],
])("malformed input: %s", (cause, bytes) => {
  expect(() => decode("Object", bytes)).toThrow(
    expect.objectContaining({ code: "internal", message: expect.stringContaining(cause) }),
  );
});

test.each([jsonb, jsonLines])("nesting and size are limited both ways", (format) => {
  const small = codecOf(format, { ...DEFAULT_LIMITS, nestingDepth: 3, payloadBytes: 100 });
  expect(small.echo("Object", [[[1]]])).toEqual([[[1]]]);
  expect(() => small.encode("Object", [[[[1]]]])).toThrow(exhausted("limits.nestingDepth"));
  expect(() => small.decode("Object", codecOf(format).encode("Object", [[[[1]]]]))).toThrow(
    exhausted("limits.nestingDepth"),
  );
  expect(() => small.encode("String", "x".repeat(101))).toThrow(exhausted("limits.payloadBytes"));
});

test("a part that a reference makes the reader skip is limited in its nesting too", () => {
  const bytes = wire(0x97, 0x94, 0x93, "$[0]", Buffer.alloc(100_000, 0x95), 0);
  expect(() => decode("Object", bytes)).toThrow(exhausted("limits.nestingDepth"));
});

test.each<[string, string, Buffer]>([
  ["empty lists", "Object", repeated(3e6, 0x94)],
  ["exceptions", "Throwable[]", repeated(1e5, [0xa6, 0xa5])],
  ["references to a long string", "String[]", repeated(1e4, [0x93, "$[0]"], "x".repeat(1e5))],
  [
    "references to a huge number",
    "Object",
    repeated(1e4, [0x93, "$[0]"], [0xbb, 0x44, 0x40, 0, Buffer.alloc(0x4000, 1)]),
  ],
  ["short numbers that are long integers", "java.math.BigInteger[]", repeated(1e5, "1e999")],
  ["uses of a long name", "Object", repeated(1e4, [0x92, 0, 0xa6, 0xa5], [0x92, "x".repeat(1e5), 0, 0xa6, 0xa5])],
])("%s are paid for", (_what, type, bytes) => {
  expect(() => decode(type, bytes)).toThrow(exhausted("expands to far more than its own size"));
});

test("a reference with a class in front cannot lead to itself", () => {
  expect(() => decode("t.Item[]", wire(0x95, 0x92, "t.Item", 0, 0x93, "$[0]"))).toThrow("expected a value");
});

test("the spellings of a zone share one clock", () => {
  const resolved = vi.spyOn(Intl.DateTimeFormat.prototype, "resolvedOptions");
  onTestFinished(() => resolved.mockRestore());
  const spell = (bits: number) => [..."us/east-indiana"].map((c, at) => ((bits >> at) & 1 ? c.toUpperCase() : c));
  const times = Array.from({ length: 2000 }, (_, bits) => [0xaa, 7, 0xe7, 2, 2, 0, 0, 0, 0, spell(bits).join("")]);
  expect(decode("Object", repeated(2000, 0, ...times))[0].$).toMatch(/^2023-02-02T00:00:00-05:00/);
  expect(resolved).toHaveBeenCalledOnce();
});

test("a value whose path is too long for a reference is sent as a copy", () => {
  const shared = ["a"];
  const value = { ["k".repeat(20_000)]: shared, again: shared };
  expect(decode("Object", encode("Object", value))).toEqual(value);
});

test("an attachment that is too large as text fails the call, as in Hessian", () => {
  const decoder = jsonb.createDecoder({ ...DEFAULT_LIMITS, payloadBytes: 100 });
  const bytes = encode("Object", { user: Array(60).fill(1) });
  decoder.begin(decoder.schema, bytes, 0, bytes.length);
  expect(() => decoder.readAttachments()).toThrow(exhausted('attachments["user"]: it is too large as text'));
});

describe("fastjson's text", () => {
  const read = (type: string, json: unknown) => codecOf(jsonLines).decode(type, Buffer.from(JSON.stringify(json)));

  test("a shared value counts at each use", () => {
    const blobs = (uses: number) => read("byte[][]", [Array(1e4).fill(1), ...Array(uses).fill({ $ref: "$[0]" })]);
    expect(blobs(20)).toHaveLength(21);
    expect(() => blobs(1000)).toThrow(exhausted("limits.payloadBytes"));
  });

  test("each use is a copy, since Java shares its empty collections", () => {
    const [first, second] = read("Object", [[], { $ref: "$[0]" }]);
    expect(second).toEqual([]);
    expect(second).not.toBe(first);
  });

  test("a path is followed to its end, and other text in $ref is data", () => {
    expect(() => read("Object", [[], { $ref: "$[0][x]" }])).toThrow("a $ref points to nothing");
    expect(read("Object", [{ $ref: "$100" }])).toEqual([{ $ref: "$100" }]);
  });

  test("a number inside an attachment stays one", () => {
    const bytes = Buffer.from('{"rate":1.50,"user":{"id":9007199254740993,"rate":1.50}}');
    const decoder = jsonLines.createDecoder(DEFAULT_LIMITS);
    decoder.begin(decoder.schema, bytes, 0, bytes.length);
    expect(decoder.readAttachments()).toEqual({ rate: "1.50", user: '{"id":9007199254740993,"rate":1.5}' });
  });
});

test("many references to one object are cheap", () => {
  const items = decode("t.Item[]", repeated(1e5, [0x93, "#-1"], [0xa6, 0xa5], [0x93, "$[0]"]));
  expect(new Set(items).size).toBe(1);
});

test("__proto__ is a key like any other", () => {
  const bytes = encode("Object", JSON.parse('{"__proto__":{"polluted":true}}'));
  for (const type of ["Object", "t.Item", "java.util.Map<String, ?>"]) {
    expect(Object.getPrototypeOf(decode(type, bytes))).toBe(Object.prototype);
  }
});

test.each([
  ["JSONB", jsonb, [0x7f, 0x92, 0x93, 0x95, 0xa5, 0xa6, 0xaf, 0, 1]],
  ["JSON", jsonLines, [...Buffer.from('{}[]",:0\\')]],
])("mutated %s gives a value that can be sent on, or an RpcError", (name, format, tags) => {
  const codec = codecOf(format);
  const node = { name: "节点", next: {}, any: [1, 2n, 2.5, new Map([[1, new Date(0)]]), Uint8Array.of(1)] };
  if (name === "JSONB") node.next = node;
  const samples: [string, unknown][] = [
    ["t.Node[]", [node, node]],
    ["t.Order", { id: 2n ** 40n, items: [{ sku: 1n, name: "a", count: 1, price: 0.1, gift: true }] }],
    ["java.util.Map<t.Color, t.Animal[]>", { RED: [{ $class: "t.Dog", tricks: 1 }], GREEN: [] }],
    ["java.time.ZonedDateTime", "2024-02-29T10:15:30+08:00[Asia/Shanghai]"],
    ["java.util.List<java.time.YearMonth>", ["2024-02"]],
    ["java.math.BigDecimal[]", ["-12345678901234567890123.5", "1"]],
    ["java.sql.Timestamp", new Date(5)],
    ["Throwable", Object.assign(new SoldOutException("gone", { cause: 1 }), { stack: "\n    at a.b (c:1:2)" })],
  ];
  const skipped = name === "JSONB" ? 4 : 0;
  const encoded = samples.map(([type, value]) => ({ type, bytes: [...codec.encode(type, value).subarray(skipped)] }));
  const added = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(...tags)), { maxLength: 2 });
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), added), { minLength: 1, maxLength: 3 });
  let survivors = 0;
  const property = fc.property(fc.constantFrom(...encoded), edits, fc.boolean(), ({ type, bytes }, changes, typed) => {
    const mutant = Buffer.from(
      changes.reduce((all, [at, gone, more]) => all.toSpliced(at % bytes.length, gone, ...more), bytes),
    );
    const as = typed ? type : "Object";
    try {
      codec.encode(as, codec.decode(as, skipped > 0 ? wire(mutant) : mutant));
      survivors++;
    } catch (error) {
      // A cause is an exception that the codec did not mean to throw.
      if (!(error instanceof RpcError) || error.cause !== undefined) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(survivors).toBeGreaterThan(250);
});
