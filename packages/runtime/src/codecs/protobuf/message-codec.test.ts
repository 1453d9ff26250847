import { join } from "node:path";
import { create, fromBinary, ScalarType, toBinary } from "@bufbuild/protobuf";
import fc from "fast-check";
import protobuf from "protobufjs";
import { expect, onTestFinished, test, vi } from "vitest";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { compileReader, compileWriter, MessageCodec } from "./message-codec.js";
import { registry } from "./testing/kinds.js";
import { costsMoreThan } from "./wire-cost.js";
import { WireReader } from "./wire-reader.js";
import { WireWriter } from "./wire-writer.js";

const Tree = registry.getMessage("kinds.Tree");
const Scalars = registry.getMessage("kinds.Scalars");
const codec = new MessageCodec(Tree, DEFAULT_LIMITS);

function scalar(type: ScalarType, asString = false) {
  const name = ScalarType[type];
  const unsigned = /^(UINT|FIXED)/.test(name);
  if (name.endsWith("32")) return unsigned ? fc.integer({ min: 0, max: 2 ** 32 - 1 }) : fc.integer();
  if (name.endsWith("64")) {
    const range = unsigned ? { min: 0n, max: 2n ** 64n - 1n } : { min: -(2n ** 63n), max: 2n ** 63n - 1n };
    return fc.oneof(fc.bigInt(range), fc.bigInt(0n, 300n)).map((long) => (asString ? String(long) : long));
  }
  const text = fc.oneof(fc.string({ maxLength: 200, size: "max" }), fc.string({ unit: "binary" }));
  return { DOUBLE: fc.double(), FLOAT: fc.float(), BOOL: fc.boolean(), STRING: text, BYTES: fc.uint8Array() }[name];
}

function single(field, depth) {
  if (field.enum !== undefined) return fc.constantFrom(0, 1, -1, 99);
  if (field.message === undefined) return scalar(field.scalar, field.longAsString);
  if (field.message.name === "Int64Value") return scalar(ScalarType.INT64);
  return field.message.name === "Struct" ? fc.constant({ a: [1, null] }) : init(field.message, depth - 1);
}

function member(desc, depth) {
  if (desc.kind === "oneof") {
    return fc.oneof(
      ...desc.fields.map((field) => single(field, depth).map((value) => ({ case: field.localName, value }))),
    );
  }
  if (desc.fieldKind === "list") return fc.array(single(desc, depth), { maxLength: 3 });
  if (desc.fieldKind !== "map") return single(desc, depth);
  const key = scalar(desc.mapKey)
    .map(String)
    .filter((name) => !(name in {}));
  return fc.dictionary(key, single(desc, depth), { maxKeys: 3, noNullPrototype: true });
}

/** Plain objects with any of a message's fields. */
function init(message, depth = 3) {
  if (depth === 0) return fc.constant({});
  const fields = message.members.map((desc) => [desc.localName, member(desc, depth)]);
  return fc.record(Object.fromEntries(fields), { requiredKeys: [], noNullPrototype: true });
}

const trees = init(Tree);
const hex = (bytes) => Buffer.from(bytes).toString("hex");

function outcome(action) {
  try {
    return action();
  } catch (error) {
    return error.message;
  }
}

test("the generated code alone writes the library's bytes and reads the library's messages", () => {
  const write = compileWriter(Tree);
  const read = compileReader(Tree);
  const [reader, writer] = [new WireReader(() => {}), new WireWriter()];
  fc.assert(
    fc.property(trees, (value) => {
      const bytes = toBinary(Tree, create(Tree, value));
      reader.begin(Buffer.from(bytes), 0);
      const message = read(reader, 100, bytes.length);
      expect(message).toStrictEqual(fromBinary(Tree, bytes));
      for (const source of [value, message]) {
        write(writer, source);
        expect(hex(writer.finish())).toBe(hex(bytes));
      }
    }),
    { seed: 8, numRuns: 200 },
  );
});

// protobufjs reads the .proto files with its own parser, and shares no code with the library.
const judge = protobuf.loadSync(join(import.meta.dirname, "testing/kinds.proto"));

test("any message survives being read and written again by protobufjs", () => {
  const theirs = judge.lookupType(Tree.typeName);
  fc.assert(
    fc.property(trees, (value) => {
      const bytes = Buffer.from(codec.encode(value));
      const again = Buffer.from(theirs.encode(theirs.decode(bytes)).finish());
      expect(codec.decode(again)).toStrictEqual(codec.decode(bytes));
    }),
    { seed: 11, numRuns: 200 },
  );
});

test.each(Scalars.fields.filter(({ name }) => name.startsWith("a_")))(
  "$name has the same value for protobufjs, both ways",
  (field) => {
    const [ours, theirs] = [new MessageCodec(Scalars, DEFAULT_LIMITS), judge.lookupType(Scalars.typeName)];
    const name = field.localName;
    fc.assert(
      fc.property(single(field, 0), (value) => {
        const read = theirs.decode(Buffer.from(ours.encode({ [name]: value })));
        const plain = theirs.toObject(read, { longs: BigInt, bytes: Array, defaults: true })[name];
        expect(plain).toEqual(value instanceof Uint8Array ? [...value] : value);
        const written = theirs.encode(theirs.fromObject({ [name]: value })).finish();
        expect(ours.decode(Buffer.from(written))[name]).toEqual(value);
      }),
      { seed: 12, numRuns: 100 },
    );
  },
);

test("damaged and concatenated messages give the library's message or the library's error", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
  fc.assert(
    fc.property(fc.array(trees, { minLength: 1, maxLength: 2 }), damage, (values, changes) => {
      const bytes = new Uint8Array(Buffer.concat(values.map((value) => Buffer.from(codec.encode(value)))));
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      expect(outcome(() => codec.decode(Buffer.from(bytes)))).toStrictEqual(outcome(() => fromBinary(Tree, bytes)));
    }),
    { seed: 9, numRuns: 400 },
  );
});

test("a message among others is read as if it were alone, however damaged it or its neighbours are", () => {
  const cuts = fc.array(fc.nat(), { maxLength: 2 });
  fc.assert(
    fc.property(fc.array(trees, { minLength: 1, maxLength: 3 }), cuts, (values, places) => {
      const messages = values.map((value) => Buffer.from(codec.encode(value)));
      const bytes = Buffer.concat(messages);
      const ends = messages.map((_, index) => Buffer.concat(messages.slice(0, index + 1)).length);
      const edges = [0, ...ends, ...places.map((place) => place % (bytes.length + 1))].sort((a, b) => a - b);
      for (const [index, end] of edges.slice(1).entries()) {
        const alone = outcome(() => fromBinary(Tree, new Uint8Array(bytes.subarray(edges[index], end))));
        expect(outcome(() => codec.decodeWithin(bytes, edges[index], end))).toStrictEqual(alone);
      }
    }),
    { seed: 13, numRuns: 150 },
  );
});

test("text of any length and width has the library's bytes", () => {
  const scalars = new MessageCodec(Scalars, DEFAULT_LIMITS);
  for (const unit of ["a", "é", "汉", "😈", "\ud800"]) {
    for (const count of [20, 21, 42, 43, 63, 64, 127, 128, 1024, 2048, 2049, 5462]) {
      const value = { aString: unit.repeat(count) };
      expect(hex(scalars.encode(value))).toBe(hex(toBinary(Scalars, create(Scalars, value))));
    }
  }
});

test("no encoding that the library reads hides what follows it from the cost's scan", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
  const children = Buffer.alloc(4000, "0a00", "hex");
  const costOf = (bytes) => {
    let words = 0;
    for (let step = 2 ** 24; step >= 1; step /= 2) if (costsMoreThan(words + step, Tree, bytes, true)) words += step;
    return words;
  };
  const tail = costOf(children) - costOf(children.subarray(0, 2));
  let readable = 0;
  fc.assert(
    fc.property(trees, damage, (value, changes) => {
      const bytes = new Uint8Array(codec.encode(value));
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      if (typeof outcome(() => fromBinary(Tree, bytes)) === "string") return;
      readable++;
      expect(costsMoreThan(costOf(bytes) + tail, Tree, Buffer.concat([bytes, children]), true)).toBe(true);
    }),
    { seed: 10, numRuns: 300 },
  );
  expect(readable).toBeGreaterThan(100);
});

test("messages on both sides of each longer length prefix match the library's", () => {
  for (const size of [2 ** 7, 2 ** 14, 2 ** 21].flatMap((edge) => [-8, -4, -3, -2, 0].map((by) => edge + by))) {
    const value = { children: [{ scalars: { aString: "x".repeat(size) } }], far: true };
    const bytes = Buffer.from(toBinary(Tree, create(Tree, value)));
    expect(bytes.equals(codec.encode(value))).toBe(true);
    expect(codec.decode(bytes).children[0].scalars.aString).toHaveLength(size);
  }
});

test("a value of another type is converted or refused as in the library", () => {
  const odd = [0.5, -1, 2 ** 32, 1e39, 2n ** 63n, 2n ** 64n, -1n, "7", "x", "\ud800", true, [1], {}, null];
  for (const { localName } of Scalars.fields) {
    for (const value of odd) {
      const tree = { scalars: { [localName]: value } };
      expect(outcome(() => hex(codec.encode(tree)))).toBe(outcome(() => hex(toBinary(Tree, create(Tree, tree)))));
    }
  }
});

test("unknown fields are kept and sent on", () => {
  const bytes = Buffer.from("2805" + "f80701" + "fa0702aabb", "hex");
  expect(codec.decode(bytes).$unknown).toHaveLength(2);
  expect(hex(codec.encode(codec.decode(bytes)))).toBe(hex(bytes));
});

test("a map key cannot reach a prototype", () => {
  const byName = JSON.parse('{"__proto__": {"aInt32": 1}, "toString": {}}');
  const { collections } = codec.decode(codec.encode({ collections: { byName } }));
  expect(Object.getPrototypeOf(collections.byName)).toBe(Object.prototype);
  expect(Object.keys(collections.byName)).toEqual(["__proto__", "toString"]);
});

test("nesting is bounded as in the library", () => {
  const nested = (depth) =>
    codec.encode(Array.from({ length: depth - 1 }).reduce((tree) => ({ children: [tree] }), {}));
  expect(codec.decode(nested(100)).children).toHaveLength(1);
  expect(() => codec.decode(nested(101))).toThrow("maximum recursion depth of 100");
});

test("a value that does not fit names its field, and leaves the codec usable", () => {
  expect(() => codec.encode({ scalars: { aInt32: 2 ** 40 } })).toThrow("kinds.Scalars.a_int32");
  expect(() => codec.encode(undefined)).toThrow("expected a kinds.Tree, got undefined");
  expect(hex(codec.encode({ choice: { case: "number", value: 0 } }))).toBe("2800");
});

test("where code cannot be generated, the library does the work", () => {
  vi.stubGlobal(
    "Function",
    class {
      constructor() {
        throw new EvalError("Code generation from strings disallowed for this context");
      }
    },
  );
  onTestFinished(() => vi.unstubAllGlobals());
  const plain = new MessageCodec(Scalars, DEFAULT_LIMITS);
  expect(compileReader(Scalars)).toBeNull();
  expect(plain.decode(plain.encode({ aInt32: 5 }))).toEqual(create(Scalars, { aInt32: 5 }));
});

test("a map with the key 1023 has no room for a thousand elements", () => {
  const collections = new MessageCodec(registry.getMessage("kinds.Collections"), DEFAULT_LIMITS);
  const bytes = Buffer.from(collections.encode({ byInt: { 1023: "a" } }));
  expect(collections.decode(bytes).byInt).toEqual({ 1023: "a" });
  const before = process.memoryUsage().heapUsed;
  const messages = Array.from({ length: 20_000 }, () => collections.decode(bytes));
  expect((process.memoryUsage().heapUsed - before) / messages.length).toBeLessThan(4000);
});
