/** Each scalar as fastjson2 writes it. */

import type { Scalar } from "../../schema/shape.js";
import { shortestFloat } from "../../text/shortest-float.js";
import { isDate, isUint8Array } from "../../v8/realms.js";
import { DateTime } from "./date-time.js";
import { mismatch } from "./json-error.js";
import { scalarReader } from "./scalar-readers.js";

/** Its argument is never null or undefined. */
export type ScalarWriter = (value: unknown) => string;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes.
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;

export function quote(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

export function scalarWriter(scalar: Scalar, datesAsMillis: boolean): ScalarWriter {
  // The readers know each type's range and syntax.
  const check = scalarReader(scalar, "bigint");
  switch (scalar) {
    case "void":
      return () => "null";
    case "boolean":
      return (value) => (value === true ? "true" : value === false ? "false" : fail("a boolean", value));
    case "byte":
    case "short":
    case "int":
      return (value) => (typeof value === "number" ? `${check(value)}` : fail("a number", value));
    case "long":
      return (value) => `${typeof value === "bigint" && BigInt.asIntN(64, value) === value ? value : check(value)}`;
    case "bigInteger":
    case "bigDecimal":
      return (value) => `${check(value)}`;
    case "float":
      return (value) =>
        typeof value === "number" ? writeDouble(shortestFloat(check(value) as number)) : fail("a number", value);
    case "double":
      return (value) => (typeof value === "number" ? writeDouble(value) : fail("a number", value));
    case "string":
    case "chars":
      return (value) => (typeof value === "string" ? quote(value) : fail("a string", value));
    case "bytes":
      return writeBytes;
    case "date":
    case "sqlTimestamp":
    case "sqlDate":
    case "sqlTime":
      return (value) => {
        if (!isDate(value) || Number.isNaN(value.getTime())) return fail("a valid Date", value);
        return datesAsMillis ? `${value.getTime()}` : `"${formatDate(scalar, DateTime.from(value))}"`;
      };
    case "localDateTime":
      return (value) => `"${(check(value) as string).replace("T", " ")}"`;
    case "zonedDateTime":
      // fastjson2 writes the zone in place of the offset, and `Z` for UTC.
      return (value) => `"${(check(value) as string).replace("Z[UTC]", "Z").replace(/(?:Z|[+-][\d:]+)\[/, "[")}"`;
    default:
      return (value) => quote(check(value) as string);
  }
}

function fail(expected: string, value: unknown): never {
  throw mismatch(expected, value);
}

function writeDouble(value: number): string {
  if (!Number.isFinite(value)) return "null";
  if (Object.is(value, -0)) return "-0.0";
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : `${value}`;
}

function writeBytes(value: unknown): string {
  if (!isUint8Array(value)) return fail("a Uint8Array", value);
  return `[${new Int8Array(value.buffer, value.byteOffset, value.length).join(",")}]`;
}

function formatDate(scalar: Scalar, { date, time }: DateTime): string {
  if (scalar === "sqlTime") return time.slice(0, 8);
  if (scalar === "sqlDate" && time === "00:00:00") return date;
  return `${date} ${time.includes(".") ? time.replace(/0+$/, "") : time}`;
}
