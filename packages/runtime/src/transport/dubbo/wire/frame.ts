/** The 16-byte header of the dubbo protocol, as in Dubbo's ExchangeCodec. */

export const MAGIC = 0xdabb;
export const HEADER_BYTES = 16;

export const REQUEST = 0x80;
export const TWO_WAY = 0x40;
export const EVENT = 0x20;
/** The bits of the flags that name the serialization. */
export const SERIALIZATION = 0x1f;

export const HESSIAN2 = 2;
export const FASTJSON2 = 23;

const SERIALIZATION_NAMES: Readonly<Record<number, string>> = {
  2: "hessian2",
  3: "java",
  4: "compactedjava",
  6: "fastjson",
  7: "nativejava",
  8: "kryo",
  9: "fst",
  10: "native-hessian",
  11: "avro",
  12: "protostuff",
  16: "gson",
  18: "jackson",
  21: "protobuf-json",
  22: "protobuf",
  23: "fastjson2",
  25: "kryo2",
  27: "msgpack",
  28: "fury",
  31: "custom msgpack",
};

export function serializationName(flags: number): string {
  return SERIALIZATION_NAMES[flags & SERIALIZATION] ?? `number ${flags & SERIALIZATION}`;
}

/** What a reply must repeat. The id is kept as two halves, because Java uses all 64 bits. */
export interface FrameId {
  readonly idHigh: number;
  readonly idLow: number;
}

export interface Header extends FrameId {
  readonly flags: number;
  readonly status: number;
}

/** A received frame. Its body is `buffer` from `start` to `end`, valid only while it is being handled. */
export interface Frame extends Header {
  readonly buffer: Buffer;
  readonly start: number;
  readonly end: number;
}

/** A frame that outlives the chunk in which it came. */
export function copyOf({ flags, status, idHigh, idLow, buffer, start, end }: Frame): Frame {
  return { flags, status, idHigh, idLow, buffer: Buffer.from(buffer.subarray(start, end)), start: 0, end: end - start };
}

/** Fills in the header of `frame`, which has room for it in front of the body. */
export function writeHeader(frame: Buffer, flags: number, status: number, id: FrameId): Buffer {
  writeInt32(frame, 0, (MAGIC << 16) | (flags << 8) | status);
  writeInt32(frame, 4, id.idHigh);
  writeInt32(frame, 8, id.idLow);
  writeInt32(frame, 12, frame.length - HEADER_BYTES);
  return frame;
}

export function buildFrame(flags: number, status: number, id: FrameId, body: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(HEADER_BYTES + body.length);
  frame.set(body, HEADER_BYTES);
  return writeHeader(frame, flags, status, id);
}

function writeInt32(buffer: Buffer, offset: number, value: number): void {
  buffer[offset] = value >> 24;
  buffer[offset + 1] = value >> 16;
  buffer[offset + 2] = value >> 8;
  buffer[offset + 3] = value;
}
