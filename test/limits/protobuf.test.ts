/** Protobuf messages that are small on the wire, and would be huge in memory or in time. */
import { createFileRegistry, fromJson } from "@bufbuild/protobuf";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { describe, expect, test } from "vitest";
import { jsonAllowance } from "../../packages/runtime/src/codecs/json/json-cost.js";
import { MessageCodec } from "../../packages/runtime/src/codecs/protobuf/message-codec.js";
import { readMessage } from "../../packages/runtime/src/codecs/protobuf/proto-json.js";
import { registry } from "../../packages/runtime/src/codecs/protobuf/testing/kinds.js";
import { DEFAULT_LIMITS } from "../../packages/runtime/src/core/limits.js";
import { collidingKeys } from "./measure.js";

const REFUSAL = "far more than its own size; a limits.payloadBytes above 8388608 allows more";
const RAISED = { ...DEFAULT_LIMITS, payloadBytes: 4 * DEFAULT_LIMITS.payloadBytes };
const [send] = registry.getService("kinds.Batches").methods;

describe("binary", () => {
  const decode = (bytes, limits = DEFAULT_LIMITS) => new MessageCodec(send.input, limits).decode(bytes);
  const encode = (value) => Buffer.from(new MessageCodec(send.input, DEFAULT_LIMITS).encode(value));
  const repeat = (count, part) => Buffer.alloc(count * part.length, part);
  const hex = (text) => Buffer.from(text, "hex");
  const field = (number, ...parts) =>
    Buffer.from(new BinaryWriter().tag(number, WireType.LengthDelimited).bytes(Buffer.concat(parts)).finish());
  /** A message that occurs twice leaves everything to the library. */
  const unusual = (bytes) => Buffer.concat([field(6), field(6), bytes]);
  const sparse = encode({ collections: [{ byInt: { 1023: "a" } }] });
  const struct = (json) => encode({ wellKnown: [{ json }] });
  const marked = field(2, field(8, field(1, Buffer.from("\ufeff1023")), field(2)));

  test.each([
    ["empty messages", repeat(100_000, field(1))],
    ["empty messages that the library reads", unusual(repeat(100_000, field(1)))],
    ["empty messages under another wire type", repeat(100_000, hex("0800"))],
    ["unknown fields", repeat(200_000, hex("7800"))],
    ["maps with the key 1023 that the library reads", unusual(repeat(2000, sparse))],
    ["maps with that key behind a byte order mark", unusual(repeat(2000, marked))],
    ["Structs with the key 1023", repeat(2000, struct({ 1023: null }))],
    [
      "a Struct that is merged again and again",
      field(3, struct({ a: new Array(500).fill(0) }).subarray(3), repeat(500, field(2))),
    ],
  ])("%s are refused, unless the limit is raised", (_what, bytes) => {
    const refusal = { code: "resource_exhausted", message: expect.stringContaining(REFUSAL) };
    expect(() => decode(bytes)).toThrow(expect.objectContaining(refusal));
    expect(decode(bytes, RAISED).$typeName).toBe("kinds.Batch");
  });

  test("the allowance has a ceiling", () => {
    const item = encode({ scalars: [{ aString: "abcd" }] });
    expect(decode(repeat(100_000, item)).scalars).toHaveLength(100_000);
    expect(() => decode(repeat(1_000_000, item))).toThrow(REFUSAL);
  });

  test("maps with the key 1023 cost little where the library does not read them", () => {
    expect(decode(repeat(50_000, sparse)).collections).toHaveLength(50_000);
  });

  test("large and dense maps pass", () => {
    const byInt = Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [index, "a"]));
    const byLong = { 2024: 1, 9007199254740993: 1 };
    const bytes = [
      repeat(50, encode({ collections: [{ byInt }] })),
      repeat(9950, encode({ collections: [{ byLong }] })),
    ];
    expect(decode(unusual(Buffer.concat(bytes))).collections).toHaveLength(10_000);
  });
});

describe("JSON", () => {
  const read = (json, limits = DEFAULT_LIMITS) => readMessage(send, send.input, json, jsonAllowance(limits));
  const many = (count, item) => new Array(count).fill(item);
  const any = (name, json) => ({ "@type": `type.googleapis.com/${name}`, ...json });

  test.each([
    ["empty messages", { scalars: many(100_000, {}) }],
    ["empty messages in an Any", { any: [any("kinds.Batch", { scalars: many(100_000, {}) })] }],
    ["maps with the key 1023", { collections: many(2000, { by_int: { 1023: "a" } }) }],
    ["maps with another spelling of it", { collections: many(2000, { byInt: { "0x3ff": "a" } }) }],
    ["Structs with that key", { wellKnown: [{ json: { a: many(2000, { 1023: 0 }) } }] }],
    ["such Structs in an Any", { any: many(3000, any("google.protobuf.Struct", { value: { 1023: 0 } })) }],
  ])("%s are refused, unless the limit is raised", (_what, json) => {
    expect(() => read(json)).toThrow(REFUSAL);
    expect(read(json, RAISED).$typeName).toBe("kinds.Batch");
  });

  test("the messages are paid for from what parsing has left", () => {
    const json = { scalars: many(1000, { aInt32: 1 }) };
    const leaving = (words) => {
      const allowance = jsonAllowance(DEFAULT_LIMITS);
      allowance.spend(22 * 2 ** 20 - words);
      return allowance;
    };
    expect(readMessage(send, send.input, json, leaving(100_000)).scalars).toHaveLength(1000);
    expect(() => readMessage(send, send.input, json, leaving(10_000))).toThrow(REFUSAL);
  });

  test("many small messages pass", () => {
    expect(read({ scalars: many(100_000, { aInt32: 1 }) }).scalars).toHaveLength(100_000);
  });

  test("colliding keys are refused", () => {
    const byInt = Object.fromEntries(collidingKeys((index) => index).map((key) => [key, ""]));
    expect(() => read({ collections: [{ byInt }] })).toThrow("more than 128 keys of a map collide");
  });
});

describe("in binary and in JSON", () => {
  function expectToPass(type, json) {
    const codec = new MessageCodec(type, DEFAULT_LIMITS);
    const [key] = Object.keys(json);
    const message = readMessage(send, type, json, jsonAllowance(DEFAULT_LIMITS));
    expect(codec.decode(Buffer.from(codec.encode(message)))[key]).toHaveLength(json[key].length);
  }

  test.each(["proto2", "proto3"])("optional fields of %s cost nothing while they are absent", (syntax) => {
    const names = Array.from({ length: 200 }, (_, index) => `f${index}`);
    const field = names.map((name, index) => ({
      ...{ name, jsonName: name, number: index + 1, type: index % 20 === 19 ? "TYPE_BYTES" : "TYPE_INT32" },
      ...(syntax === "proto3" && { proto3Optional: true, oneofIndex: index }),
    }));
    const oneofDecl = syntax === "proto3" ? names.map((name) => ({ name: `_${name}` })) : [];
    const rows = { name: "rows", jsonName: "rows", number: 1, label: "LABEL_REPEATED", type: "TYPE_MESSAGE" };
    const messageType = [
      { name: "Row", field, oneofDecl },
      { name: "Rows", field: [{ ...rows, typeName: ".Row" }] },
    ];
    const file = fromJson(FileDescriptorProtoSchema, { name: "rows.proto", syntax, messageType });
    const type = createFileRegistry(file, () => undefined).getMessage("Rows");
    expectToPass(type, { rows: new Array(20_000).fill({ f0: 1000, f1: 1 }) });
  });

  test.each(["999.95", "01001", "1e3"])("the key %s is no index, and takes no room", (key) => {
    expectToPass(send.input, { wellKnown: new Array(3000).fill({ json: { [key]: 1 } }) });
    expectToPass(send.input, { collections: new Array(3000).fill({ byName: { [key]: {} } }) });
  });
});
