/** Messages of 8 MiB that cost the most to read: each repeats a value that is small on the wire and large in memory. */
import type { DescMessage } from "@bufbuild/protobuf";
import { ListValueSchema } from "@bufbuild/protobuf/wkt";
import { jsonb } from "../../../packages/runtime/src/codecs/fastjson2/serialization.js";
import { hessian2 } from "../../../packages/runtime/src/codecs/hessian/serialization.js";
import { jsonAllowance } from "../../../packages/runtime/src/codecs/json/json-cost.js";
import { JsonReader } from "../../../packages/runtime/src/codecs/json/json-reader.js";
import { parseJson } from "../../../packages/runtime/src/codecs/json/parse-json.js";
import { MessageCodec } from "../../../packages/runtime/src/codecs/protobuf/message-codec.js";
import { readMessage } from "../../../packages/runtime/src/codecs/protobuf/proto-json.js";
import type { Format } from "../../../packages/runtime/src/codecs/serialization.js";
import { DEFAULT_LIMITS as LIMITS } from "../../../packages/runtime/src/core/limits.js";
import type { ProtoMethod } from "../../../packages/runtime/src/core/service.js";
import { Schema } from "../../../packages/runtime/src/schema/schema.js";
import { OrderSchema, OrderService } from "../gen/proto/index.js";

interface Message {
  readonly make: () => Buffer;
  readonly read: (bytes: Buffer) => unknown;
}

const ROOM = LIMITS.payloadBytes - 100;
const schema = new Schema({});

const repeat = (item: string, count: number): Buffer => Buffer.alloc(count * item.length, item, "latin1");
const join = (...parts: (string | Buffer)[]): Buffer =>
  Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)));
const int32 = (value: number): Buffer => Buffer.from(value.toString(16).padStart(8, "0"), "hex");

/** As many entries as fit, each with a key of four characters that no other has. */
function distinct(entry: (key: string) => string): Buffer {
  const { length } = entry("abcd");
  const bytes = Buffer.alloc(ROOM - (ROOM % length));
  const letter = (digits: number): number => 0x41 + (digits % 26) + (digits % 52 < 26 ? 0 : 0x20);
  for (let index = 0; index * length < bytes.length; index++) {
    const key = String.fromCharCode(...[1, 52, 52 ** 2, 52 ** 3].map((unit) => letter(Math.floor(index / unit))));
    bytes.write(entry(key), index * length, "latin1");
  }
  return bytes;
}

/** What follows the value only fills the message, whose size sets its allowance of memory. */
function java(format: Format, make: () => Buffer): Message {
  return {
    make: () => Buffer.concat([make()], ROOM + 50),
    read(bytes) {
      const decoder = format.createDecoder(LIMITS);
      decoder.begin(schema, bytes, 0, bytes.length);
      return decoder.readValue(schema.resolve("Object"), "value");
    },
  };
}

const hessianList = (item: string, count: number): Message =>
  java(hessian2, () => join("XI", int32(count), repeat(item, count)));

const jsonbList = (item: string, count: number): Message =>
  java(jsonb, () => join(int32(6 + count * item.length), "\xa4H", int32(count), repeat(item, count)));

const json = (type: string, make: () => Buffer): Message => ({
  make,
  read: (bytes) => new JsonReader(schema, LIMITS).parse(bytes.toString(), schema.resolve(type)),
});

const jsonItems = (item: string, count = Math.floor(ROOM / (item.length + 1)) - 1): Buffer =>
  join("[", repeat(`${item},`, count), item, "]");

const protoJson = (type: DescMessage, make: () => Buffer): Message => ({
  make,
  read(bytes) {
    const { proto } = OrderService.methods[0] as ProtoMethod;
    const allowance = jsonAllowance(LIMITS);
    return readMessage(proto, type, parseJson(bytes.toString(), LIMITS.nestingDepth, allowance), allowance);
  },
});

/** A count that is given is about the most that the allowance admits. */
export const MESSAGES = {
  "Hessian, longs": hessianList("\xe1", ROOM),
  "Hessian, whole doubles": hessianList("\x5c", 4_190_000),
  "Hessian, empty lists": hessianList("\x78", 2_790_000),
  "Hessian, empty byte arrays": hessianList("\x20", 1_390_000),
  "Hessian, maps with the key 16": hessianList("H\x0216\x90Z", 930_000),
  "Hessian, one map": java(hessian2, () =>
    join(
      "H",
      distinct((key) => `\x04${key}\x90`),
      "Z",
    ),
  ),
  "Hessian, maps with distinct keys": java(hessian2, () =>
    join("W", distinct((key) => `H\x04${key}\x90Z`).subarray(0, 8 * 930_000), "Z"),
  ),
  "JSONB, longs": jsonbList("\xe1", ROOM),
  "JSONB, lists of one item": jsonbList("\x95\x00", 1_190_000),
  "JSONB, maps with an int key": jsonbList("\xa6\x00\x00\xa5", 930_000),
  "JSON, empty objects": json("Object", () => jsonItems("{}", 2_090_000)),
  "JSON, nested lists": json("Object", () => jsonItems("[".repeat(100) + "]".repeat(100), 28_700)),
  "JSON, objects with the key 34": json("Object", () => jsonItems('{"34":0}', 480_000)),
  "JSON, objects with distinct keys": json("Object", () =>
    join(
      "[",
      distinct((key) => `{"${key}":0},`),
      "0]",
    ),
  ),
  "JSON, one object": json("Object", () =>
    join(
      "{",
      distinct((key) => `"${key}":0,`),
      '"":0}',
    ),
  ),
  "JSON, decimals": json("java.math.BigDecimal[]", () => jsonItems("1.0")),
  "JSON, dates": json("java.util.Date[]", () => jsonItems("1", 1_150_000)),
  "JSON, numbers as LocalDateTime": json("java.time.LocalDateTime[]", () => jsonItems("1", 1_150_000)),
  "JSON, times in a named zone": json("java.time.ZonedDateTime[]", () => jsonItems('"2024-1-1T[CET]"')),
  "JSON, byte arrays": json("byte[][]", () => jsonItems('""', 820_000)),
  "JSON, Maps": json("java.util.Map<Integer, Integer>[]", () => jsonItems("{}", 640_000)),
  "protobuf, empty messages": {
    make: () => repeat("\x3a\x00", 3_000_000),
    read: (bytes) => new MessageCodec(OrderSchema, LIMITS).decode(bytes),
  },
  "protobuf's JSON, empty messages": protoJson(OrderSchema, () => join('{"items":', jsonItems("{}", 885_000), "}")),
  "protobuf's JSON, a ListValue": protoJson(ListValueSchema, () => jsonItems("0", 1_280_000)),
} satisfies Record<string, Message>;

type Name = keyof typeof MESSAGES;
let bytes: Buffer;

export function prepare(name: Name): void {
  bytes = MESSAGES[name].make();
}

/** Returns the milliseconds that it took. */
export function read(name: Name): number {
  const start = performance.now();
  MESSAGES[name].read(bytes);
  return performance.now() - start;
}
