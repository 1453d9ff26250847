import { DEFAULT_LIMITS, type Limits } from "../../../core/limits.js";
import { schema } from "../../hessian/testing/fixtures.js";
import type { Format } from "../../serialization.js";
import { jsonb } from "../serialization.js";

/** One value at a time, with the types of Hessian's tests. */
export function codecOf(format: Format, limits: Limits = DEFAULT_LIMITS) {
  const [encoder, decoder] = [format.createEncoder(limits), format.createDecoder(limits)];
  const encode = (type: string, value: unknown): Buffer => {
    encoder.begin(schema);
    encoder.writeValue(schema.resolve(type), value, "value");
    return encoder.finish();
  };
  // biome-ignore lint/suspicious/noExplicitAny: tests look inside what they decode
  const decode = (type: string, bytes: Buffer): any => {
    decoder.begin(schema, bytes, 0, bytes.length);
    return decoder.readValue(schema.resolve(type), "value");
  };
  return { encode, decode, echo: (type: string, value: unknown, as = type) => decode(as, encode(type, value)) };
}

const { encode } = codecOf(jsonb);

type Part = number | string | Buffer | readonly Part[];

/** JSONB by hand, with its length in front: a number is a byte, and a string is a JSONB string. */
export function wire(...parts: Part[]): Buffer {
  const bytesOf = (part: Part): Buffer => {
    if (typeof part === "number") return Buffer.of(part);
    if (typeof part === "string") return Buffer.from(encode("String", part).subarray(4));
    return Buffer.isBuffer(part) ? part : Buffer.concat(part.map(bytesOf));
  };
  const bytes = bytesOf([Buffer.alloc(4), parts]);
  bytes.writeInt32BE(bytes.length - 4);
  return bytes;
}

/** An array of `count` items, and the last `count - first.length` of them are `item`. */
export function repeated(count: number, item: Part, ...first: Part[]): Buffer {
  const one = wire(item).subarray(4);
  const length = Buffer.alloc(4);
  length.writeInt32BE(count);
  return wire(0xa4, 0x48, length, first, Buffer.alloc((count - first.length) * one.length, one));
}
