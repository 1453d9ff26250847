/** The types that Hessian has tags for. `absent` is what null is read as. */
import { isUint8Array } from "node:util/types";
import type { LongMode } from "../../../schema/spec.js";
import { shortestFloat } from "../../../text/shortest-float.js";
import { Fault, misfit, unexpected } from "../stream/fault.js";
import type { Input } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { FALSE, NULL, TRUE } from "../stream/tags.js";
import type { Codec } from "./codec.js";

export function booleanCodec(absent: false | null): Codec {
  return {
    read(input) {
      const tag = input.readByte();
      if (tag === TRUE || tag === FALSE) return tag === TRUE;
      if (tag === NULL) return absent;
      throw unexpected("a boolean", tag);
    },
    write(output, value) {
      if (typeof value !== "boolean") throw misfit("a boolean", value);
      output.writeTag(value ? TRUE : FALSE);
    },
  };
}

export function integerCodec(expected: string, bits: 8 | 16 | 32, absent: 0 | null): Codec {
  const shift = 32 - bits;
  return {
    read(input) {
      const tag = input.readByte();
      if (tag === NULL) return absent;
      const value = input.numberAfter(tag, expected);
      if ((value << shift) >> shift !== value) throw misfit(expected, value);
      return value | 0;
    },
    write(output, value) {
      if (typeof value !== "number" || (value << shift) >> shift !== value) throw misfit(expected, value);
      output.writeInt(value | 0);
    },
  };
}

export function longCodec(mode: LongMode, primitive: boolean): Codec {
  const absent = primitive ? { bigint: 0n, string: "0", number: 0 }[mode] : null;
  return {
    read(input) {
      const tag = input.readByte();
      if (tag === NULL) return absent;
      if (mode === "number") return safeLongAfter(input, tag);
      const value = input.longAfter(tag);
      return mode === "bigint" ? value : String(value);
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

export function doubleCodec(absent: 0 | null): Codec {
  return {
    read(input) {
      const tag = input.readByte();
      return tag === NULL ? absent : input.numberAfter(tag, "a double");
    },
    write(output, value) {
      if (typeof value !== "number") throw misfit("a double", value);
      output.writeDouble(value);
    },
  };
}

export function floatCodec(absent: 0 | null): Codec {
  const check = (value: unknown): number => {
    if (typeof value === "number" && Number.isFinite(Math.fround(value)) === Number.isFinite(value)) return value;
    throw misfit("a float", value);
  };
  return {
    read(input) {
      const tag = input.readByte();
      return tag === NULL ? absent : shortestDecimal(Math.fround(check(input.numberAfter(tag, "a float"))));
    },
    write: (output, value) => output.writeDouble(check(value)),
  };
}

/** 0.1 for 0.1f. Java sends that or 0.10000000149011612, depending on its version and on boxing. */
function shortestDecimal(float: number): number {
  if (!Number.isFinite(float)) return float;
  const size = Math.abs(float);
  // Powers of ten are exact up to 1e22, and arithmetic is many times faster than printing.
  for (let scale = 1; size < 2 ** 24 && scale <= 1e22; scale *= 10) {
    const decimal = Math.round(float * scale) / scale;
    if (Math.fround(decimal) === float) return decimal;
  }
  return shortestFloat(float);
}

export function charCodec(absent: "\0" | null): Codec {
  const check = (value: unknown): string => {
    if (typeof value === "string" && value.length === 1) return value;
    throw misfit("a char", value);
  };
  return {
    read(input) {
      const tag = input.readByte();
      return tag === NULL ? absent : check(input.stringAfter(tag));
    },
    write: (output, value) => output.writeString(check(value)),
  };
}

export const STRING: Codec = {
  read(input) {
    const tag = input.readByte();
    return tag === NULL ? null : input.stringAfter(tag);
  },
  write(output, value) {
    if (typeof value !== "string") throw misfit("a string", value);
    output.writeString(value);
  },
};

export const BYTES: Codec = {
  read(input) {
    const tag = input.readByte();
    return tag === NULL ? null : input.bytesAfter(tag);
  },
  write(output, value) {
    if (!isUint8Array(value)) throw misfit("a Uint8Array", value);
    output.writeBytes(value);
  },
};
