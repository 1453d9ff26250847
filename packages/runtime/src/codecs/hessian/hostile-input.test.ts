import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { RpcError } from "../../core/rpc-error.js";
import { Schema } from "../../schema/schema.js";
import { Decoder } from "./decoder.js";
import { decode, decoderOf, definition, encode, int, SoldOutException, schema, wire } from "./testing/fixtures.js";

const repeat = (count: number, part: Buffer) => Buffer.alloc(count * part.length, part);
const listOf = (count: number, ...items: Buffer[]) => wire(0x58, int(count), ...items);
const malformed = (message: string) =>
  expect.objectContaining({ code: "internal", message: expect.stringContaining(message) });

test.each<[string, string, Buffer]>([
  ["2147483647 items are announced", "int[]", wire(0x58, int(2 ** 31 - 1))],
  ["-1 items are announced", "Object", wire(0x58, int(-1))],
  ["1000000 fields are announced", "Object", wire(0x43, "x", int(1e6))],
  ["ends in the middle", "String", wire(0x53, 0xff, 0xff, 0x61)],
  ["ends in the middle", "byte[]", wire(0x41, 0xff, 0xff, 0x61)],
  ["ends in the middle", "Object", wire(0x48, "a", 0x91)],
  ["malformed UTF-8", "String", wire(0x02, Buffer.from("😀"))],
  ["malformed UTF-8", "String", wire(0x01, 0xe4, 0x41, 0x41)],
  ["class definition 3 has not been sent", "Object", wire(0x63)],
  ["type name 0 has not been sent", "Object", wire(0x70, 0x90)],
  ["reference 1 points to nothing", "Object", wire(0x79, 0x51, 0x91)],
  ["expected a value, got no value (tag 0x40)", "Object", wire(0x40)],
  ["value.items: expected a list, got a t.Order", "t.Order", wire(definition("t.Order", "items"), 0x60, 0x51, 0x90)],
  ["value[0]: expected a t.Node, got a list", "t.Node[]", wire(0x79, 0x51, 0x90)],
  ["value.dog: expected a t.Dog, got a t.Home", "t.Home", wire(definition("t.Home", "dog"), 0x60, 0x51, 0x90)],
  ["cannot contain itself", "t.Color", wire(definition("t.Color", "x", "name"), 0x60, 0x51, 0x90, "RED")],
  ["a field is named $class", "t.Node", wire(definition("t.Node", "$class"), 0x60, "t.Item")],
  [
    "a BigInteger has more than 1048576 bits",
    "java.math.BigInteger",
    wire(definition("java.math.BigInteger", "signum", "mag"), 0x60, 0x91, listOf(40_000, repeat(40_000, int(1)))),
  ],
])("%s (%s)", (message, type, bytes) => {
  expect(() => decode(type, bytes)).toThrow(malformed(message));
});

test("deep nesting is refused in a short message, whatever the limit", () => {
  const bytes = repeat(1e6, wire(0x79));
  expect(() => decode("Object", bytes)).toThrow(/^value.{0,100}: nested deeper than limits.nestingDepth \(256\)$/);
  expect(() => decode("Object", bytes, schema, { ...DEFAULT_LIMITS, nestingDepth: 1e9 })).toThrow(RpcError);
});

test("__proto__ is a key like any other", () => {
  const polluted = encode("Object", { polluted: true });
  const map = wire(0x48, "__proto__", polluted, 0x5a);
  const object = (...names: string[]) => wire(definition(...(names as [string])), 0x60, polluted);
  const values = [
    decode("Object", map),
    decode("java.util.Map<String, Object>", map),
    decode("t.Node", map),
    decode("t.Odd", map),
    decode("t.Node", object("t.Node", "__proto__")),
    decode("Object", object("__proto__", "__proto__")),
    decode("Throwable", object("java.lang.Throwable", "__proto__")),
    decoderOf(wire(0x48, "__proto__", 0x21, 1, 0x5a)).readAttachments(),
  ];
  for (const value of values) {
    expect(Object.hasOwn(value, "__proto__")).toBe(true);
    expect(value.polluted).toBeUndefined();
  }
});

describe("a message cannot cost far more than its size", () => {
  const tooCostly = expect.objectContaining({
    code: "resource_exhausted",
    message: expect.stringContaining("far more than its own size; a limits.payloadBytes above 8388608 allows more"),
  });

  test("through absent fields", () => {
    const fields = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`f${index}`, "int"]));
    const bytes = listOf(1e5, definition("t.Wide"), repeat(1e5, wire(0x60)));
    expect(() => decode("t.Wide[]", bytes, new Schema({ "t.Wide": { fields } }))).toThrow(tooCostly);
  });

  test.each([
    ["empty lists", wire(), wire(0x78)],
    ["lists", wire(), wire(0x79, 0x90)],
    ["maps", wire(), wire(0x48, 0x5a)],
    ["byte arrays", wire(), wire(0x20)],
    ["lists of a whole double", wire(), wire(0x79, 0x5b)],
    ["objects with a number for a field's name", definition("x.Y", "16"), wire(0x60, 0x90)],
  ])("through a million tiny %s", (_, head, item) => {
    expect(() => decode("Object", listOf(1e6, head, repeat(1e6, item)))).toThrow(tooCostly);
  });

  test("unless limits.payloadBytes is raised", () => {
    const bytes = listOf(2e5, repeat(2e5, wire(0x20)));
    expect(() => decode("Object", bytes)).toThrow(tooCostly);
    expect(decode("Object", bytes, schema, { ...DEFAULT_LIMITS, payloadBytes: 2 ** 24 })).toHaveLength(2e5);
  });

  test("while many small objects are read", () => {
    const bytes = listOf(3e5, definition("t.Dog", "name", "tricks"), repeat(3e5, wire(0x60, 0x4e, 0x91)));
    expect(decode("t.Dog[]", bytes)).toHaveLength(3e5);
  });

  test("while a full message of small maps and lists is read", () => {
    const row = encode("Object", { tags: [["t1000000"]], ok: "yes" });
    const count = Math.floor(DEFAULT_LIMITS.payloadBytes / row.length);
    expect(decode("Object", listOf(count, repeat(count, row)))).toHaveLength(count);
  });

  test("through exceptions", () => {
    const bytes = listOf(1e5, definition("java.lang.Throwable"), repeat(1e5, wire(0x60)));
    expect(() => decode("Throwable[]", bytes)).toThrow(tooCostly);
  });

  test("through a shared stack frame", () => {
    const frame = wire(definition("java.lang.StackTraceElement", "fileName"), 0x61, "x".repeat(1e5));
    const frames = listOf(1000, frame, repeat(999, wire(0x51, 0x92)));
    expect(() => decode("Throwable", wire(definition("java.lang.Throwable", "stackTrace"), 0x60, frames))).toThrow(
      tooCostly,
    );
  });

  test("through a shared magnitude", () => {
    const first = wire(
      definition("java.math.BigInteger", "signum", "mag"),
      0x60,
      0x91,
      listOf(3e4, repeat(3e4, int(1))),
    );
    const bytes = listOf(1000, first, repeat(999, wire(0x60, 0x91, 0x51, 0x92)));
    expect(() => decode("java.math.BigInteger[]", bytes)).toThrow(tooCostly);
  });

  test("through references that are read again", () => {
    const nested = wire(repeat(200, wire(0x79)), "x".repeat(1e5));
    const references = Array.from({ length: 200 }, (_, index) => wire(0x51, int(200 - index)));
    const trees = new Schema({
      "t.Tree": { extends: "java.util.ArrayList<Object>" },
      "t.Root": { fields: { trees: "java.util.List<java.util.List<t.Tree>>" } },
    });
    const bytes = wire(definition("t.Root", "extra", "trees"), 0x60, nested, listOf(190, ...references.slice(10)));
    expect(() => decode("t.Root", bytes, trees)).toThrow(tooCostly);
  });

  test("through a long class name that is sent on", () => {
    const bytes = listOf(5e4, definition("x".repeat(1e6)), repeat(5e4, wire(0x60)));
    expect(encode("Object", decode("Object", bytes)).equals(bytes)).toBe(true);
  });
});

test("endless distinct classes are read and sent on", () => {
  const objects = Array.from({ length: 20_000 }, (_, index) => ({ $class: `x.C${index}`, [`f${index}`]: index }));
  expect(decode("t.Animal[]", encode("Object", objects)).at(-1)).toEqual({ ...objects.at(-1), name: null });
});

test("a mutated message gives a value that can be sent on, or an RpcError", () => {
  const node = { name: "节点", next: {}, any: [1, 2n, 2.5, new Map([[1, new Date(0)]]), Uint8Array.of(1)] };
  node.next = node;
  const samples: [string, unknown][] = [
    ["t.Node", node],
    ["t.Order", { id: 2n ** 40n, items: [{ sku: 1n, name: "a", count: 1, price: 0.1, gift: true }] }],
    ["java.util.Map<t.Color, t.Animal[]>", { RED: [{ $class: "t.Dog", tricks: 1 }], GREEN: [] }],
    ["java.time.ZonedDateTime", "2024-02-29T10:15:30+08:00"],
    ["java.time.Instant[]", ["2024-02-29T10:15:30Z"]],
    ["java.math.BigInteger", -(2n ** 70n)],
    ["Throwable", Object.assign(new SoldOutException("gone", { cause: 1 }), { stack: "\n    at a.b (c:1:2)" })],
  ];
  const encoded = samples.map(([type, value]) => ({ type, bytes: encode(type, value) }));
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0x43, 0x4e, 0x51, 0x5a, 0x60, 0x61, 0x79, 0x90, 0x91));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 2 })), {
    minLength: 1,
    maxLength: 3,
  });
  const decoder = new Decoder(DEFAULT_LIMITS);
  let survivors = 0;
  const property = fc.property(fc.constantFrom(...encoded), edits, fc.boolean(), ({ type, bytes }, changes, typed) => {
    const mutant = [...bytes];
    for (const [at, removed, added] of changes) mutant.splice(at % bytes.length, removed, ...added);
    const as = typed ? type : "Object";
    try {
      decoder.begin(schema, Buffer.from(mutant), 0, mutant.length);
      encode(as, decoder.readValue(schema.resolve(as), "value"));
      survivors++;
    } catch (error) {
      // An error with a cause is one that the codec did not mean to throw.
      if (!(error instanceof RpcError) || error.cause !== undefined) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 10_000 });
  expect(survivors).toBeGreaterThan(500);
});
