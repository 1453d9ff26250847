/** The types that Hessian has tags for. `absent` is what null is read as, and `other` reads all that does not fit. */
import { isUint8Array } from "node:util/types";
import type { LongMode } from "../../../schema/spec.js";
import { shortestDecimal } from "../../../text/shortest-float.js";
import { Fault, misfit } from "../../fault.js";
import type { Input } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { FALSE, isDouble, isNumber, kindOf, LONG, LONG_32, NULL, TRUE } from "../stream/tags.js";
import type { Codec } from "./codec.js";
import { refuseMisfit } from "./misfit.js";

export function booleanCodec(absent: false | null, other = refuseMisfit): Codec {
  return {
    read(input, _holder, key) {
      const tag = input.readByte();
      if (tag === TRUE || tag === FALSE) return tag === TRUE;
      if (tag === NULL) return absent;
      return other(input, input.position - 1, key, "a boolean");
    },
    write(output, value) {
      if (typeof value !== "boolean") throw misfit("a boolean", value);
      output.writeTag(value ? TRUE : FALSE);
    },
  };
}

export function integerCodec(expected: string, bits: 8 | 16 | 32, absent: 0 | null, other = refuseMisfit): Codec {
  const shift = 32 - bits;
  return {
    read(input, _holder, key) {
      const start = input.position;
      const tag = input.readByte();
      if (bits === 32 && tag >= 0x80 && tag < 0xd8) return input.intAfter(tag);
      if (!isNumber(tag)) return tag === NULL ? absent : other(input, start, key, expected);
      const value = input.numberAfter(tag, expected);
      return (value << shift) >> shift === value ? value | 0 : other(input, start, key, expected, value);
    },
    write(output, value) {
      if (typeof value !== "number" || (value << shift) >> shift !== value) throw misfit(expected, value);
      output.writeInt(value | 0);
    },
  };
}

export function longCodec(mode: LongMode, primitive: boolean, other = refuseMisfit): Codec {
  const absent = primitive ? { bigint: 0n, string: "0", number: 0 }[mode] : null;
  const readAny = (input: Input, tag: number, key: unknown): unknown => {
    const start = input.position - 1;
    // From 0x80 on, every tag is a short int or long.
    if (tag < 0x80 && !isNumber(tag)) return tag === NULL ? absent : other(input, start, key, "a long");
    if (tag < 0x80 && isDouble(tag)) {
      const double = input.numberAfter(tag, "a long");
      if (!Number.isSafeInteger(double)) return other(input, start, key, "a long", double);
      input.position = start + 1;
    }
    if (mode === "number") return safeLongAfter(input, tag);
    const value = input.longAfter(tag);
    return mode === "bigint" ? value : String(value);
  };
  return {
    read(input, _holder, key) {
      const tag = input.readByte();
      return mode === "bigint" && (tag === LONG || tag === LONG_32) ? input.longAfter(tag) : readAny(input, tag, key);
    },
    write: writeLong,
  };
}

function safeLongAfter(input: Input, tag: number): number {
  const { position } = input;
  const value = input.numberAfter(tag, "a long");
  if (Number.isSafeInteger(value)) return value;
  input.position = position;
  throw new Fault(
    `the long ${input.longAfter(tag)} would be rounded as a number; generate with --long bigint or string`,
  );
}

/** Takes a long in any of its three forms. */
function writeLong(output: Output, value: unknown): void {
  const long = typeof value === "string" && /^-?\d{1,19}$/.test(value) ? BigInt(value) : value;
  if (typeof long === "bigint" && BigInt.asIntN(64, long) === long) output.writeBigLong(long);
  else if (Number.isSafeInteger(long)) output.writeLong(long as number);
  else throw misfit("a long", value);
}

export function doubleCodec(absent: 0 | null, other = refuseMisfit): Codec {
  return {
    read(input, _holder, key) {
      const start = input.position;
      const tag = input.readByte();
      if (!isNumber(tag)) return tag === NULL ? absent : other(input, start, key, "a double");
      const value = input.numberAfter(tag, "a double");
      const isRounded = tag === LONG && !Number.isSafeInteger(value) && input.erases(key);
      return isRounded ? other(input, start, key, "a double") : value;
    },
    write(output, value) {
      if (typeof value !== "number") throw misfit("a double", value);
      output.writeDouble(value);
    },
  };
}

export function floatCodec(absent: 0 | null, other = refuseMisfit): Codec {
  const fits = (value: number): boolean => Number.isFinite(Math.fround(value)) === Number.isFinite(value);
  return {
    read(input, _holder, key) {
      const start = input.position;
      const tag = input.readByte();
      if (!isNumber(tag)) return tag === NULL ? absent : other(input, start, key, "a float");
      const value = input.numberAfter(tag, "a float");
      return fits(value) ? shortestDecimal(Math.fround(value)) : other(input, start, key, "a float", value);
    },
    write(output, value) {
      if (typeof value !== "number" || !fits(value)) throw misfit("a float", value);
      output.writeDouble(value);
    },
  };
}

export function charCodec(absent: "\0" | null, other = refuseMisfit): Codec {
  return {
    read(input, _holder, key) {
      const start = input.position;
      const tag = input.readByte();
      if (kindOf(tag) !== "a string") return tag === NULL ? absent : other(input, start, key, "a char");
      const text = input.stringAfter(tag);
      return text.length === 1 ? text : other(input, start, key, "a char", text);
    },
    write(output, value) {
      if (typeof value !== "string" || value.length !== 1) throw misfit("a char", value);
      output.writeString(value);
    },
  };
}

export function stringCodec(other = refuseMisfit): Codec {
  return {
    read(input, _holder, key) {
      const tag = input.readByte();
      if (tag < 0x20 || kindOf(tag) === "a string") return input.stringAfter(tag);
      return tag === NULL ? null : other(input, input.position - 1, key, "a string");
    },
    write(output, value) {
      if (typeof value !== "string") throw misfit("a string", value);
      output.writeString(value);
    },
  };
}

export const STRING = stringCodec();

export function bytesCodec(other = refuseMisfit): Codec {
  return {
    read(input, _holder, key) {
      const tag = input.readByte();
      if (kindOf(tag) === "bytes") return input.bytesAfter(tag);
      return tag === NULL ? null : other(input, input.position - 1, key, "bytes");
    },
    write(output, value) {
      if (!isUint8Array(value)) throw misfit("a Uint8Array", value);
      output.writeBytes(value);
    },
  };
}
