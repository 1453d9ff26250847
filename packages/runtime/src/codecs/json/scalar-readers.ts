/** From a parsed value or a text to each scalar. As in Java, a number may be quoted; unlike there, none is cut. */
import type { Scalar, ScalarShape } from "../../schema/shape.js";
import type { LongMode } from "../../schema/spec.js";
import { bigintOf } from "../../v8/bigint-of.js";
import { isUint8Array } from "../../v8/realms.js";
import type { Budget } from "../expansion.js";
import { DateTime, dateFrom } from "./date-time.js";
import { mismatch } from "./json-error.js";
import { numberLiteral } from "./parse-json.js";

/** `value` is never null or undefined. */
export type ScalarReader = (value: unknown, budget?: Budget) => unknown;

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/;
/** Converting digits to a bigint takes more than linear time. */
const MAX_INTEGER_DIGITS = 10_000;
const MONTHS = "(?:0[1-9]|1[0-2])";

const TEXT_FORMS = {
  uuid: ["a UUID", /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i],
  locale: ["a locale such as en_US", /^[\w#-]{0,100}$/],
  duration: [
    "a duration such as PT1M30S",
    /^[+-]?P(?=.*\d)(?:[+-]?\d+D)?(?:T(?:[+-]?\d+H)?(?:[+-]?\d+M)?(?:[+-]?\d+(?:\.\d{0,9})?S)?)?$/i,
  ],
  period: ["a period such as P1Y2M3D", /^[+-]?P(?=.*\d)(?:[+-]?\d+Y)?(?:[+-]?\d+M)?(?:[+-]?\d+W)?(?:[+-]?\d+D)?$/i],
  year: ["a year", /^[+-]?\d{1,9}$/],
  yearMonth: ["a month such as 2024-02", new RegExp(`^[+-]?\\d{4,9}-${MONTHS}$`)],
  monthDay: ["a day such as --02-29", new RegExp(`^--${MONTHS}-(?:0[1-9]|[12]\\d|3[01])$`)],
  zoneId: ["a time zone", /^[\w/+:~.-]{1,64}$/],
  zoneOffset: ["an offset such as +08:00", /^(?:Z|[+-]\d\d(?::\d\d){0,2})$/],
} as const satisfies Partial<Record<Scalar, readonly [string, RegExp]>>;

export function scalarReader(scalar: Scalar, long: LongMode): ScalarReader {
  switch (scalar) {
    case "void":
      return () => undefined;
    case "boolean":
      return readBoolean;
    case "byte":
      return integerReader("a byte", 8);
    case "short":
      return integerReader("a short", 16);
    case "int":
      return integerReader("an int", 32);
    case "long":
      return longReader(long);
    case "float":
    case "double":
      return floatReader(scalar);
    case "char":
      return readChar;
    case "string":
      return readString;
    case "chars":
      return (value) => (Array.isArray(value) ? value.map(readChar).join("") : readString(value));
    case "bytes":
      return readBytes;
    case "bigDecimal":
      return readDecimal;
    case "bigInteger":
      return (value) => readInteger(value, "an integer");
    case "date":
    case "sqlDate":
    case "sqlTime":
    case "sqlTimestamp":
      return (value, budget) => dateFrom(open(value), scalar === "sqlTime", budget);
    case "localDate":
      return timeReader(({ date }) => date);
    case "localTime":
      return timeReader(({ time }) => time, true);
    case "localDateTime":
      return timeReader(({ local }) => local);
    case "offsetTime":
      return timeReader(({ time, offset }) => time + offset, true);
    case "offsetDateTime":
      return timeReader(({ local, offset }) => local + offset);
    case "zonedDateTime":
      return timeReader(({ local, offset, zoneId }) => `${local}${offset}${zoneId ? `[${zoneId}]` : ""}`);
    case "instant":
      return timeReader((moment) => `${moment.toUtc().local}Z`);
    default:
      return (value) => readTextForm(scalar, value);
  }
}

/** What Java leaves in a field or an argument that was not sent. */
export function scalarDefault({ scalar, primitive }: ScalarShape, long: LongMode): unknown {
  if (scalar === "void") return undefined;
  if (!primitive) return null;
  return scalar === "char" ? "\0" : scalarReader(scalar, long)(0);
}

function open(value: unknown): unknown {
  return numberLiteral(value) ?? value;
}

function readString(value: unknown): string {
  if (typeof value === "string") return value;
  const plain = open(value);
  if (typeof plain === "object") throw mismatch("a string", value);
  return String(plain);
}

function readChar(value: unknown): string {
  const text = readString(value);
  if (text.length !== 1) throw mismatch("one character", value);
  return text;
}

function readBoolean(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  const text = typeof value === "object" ? "" : String(value);
  if (/^(?:true|1|on|yes|y|t)$/i.test(text)) return true;
  if (/^(?:false|0|off|no|n|f)$/i.test(text)) return false;
  throw mismatch("a boolean", open(value));
}

function readInteger(value: unknown, expected: string): bigint {
  const plain = open(value);
  if (typeof plain === "bigint") return plain;
  if (Number.isSafeInteger(plain)) return BigInt(plain as number);
  if (typeof plain === "string" && plain.length <= MAX_INTEGER_DIGITS) {
    if (/^(?:[+-]?\d+|0x[\da-f]+)$/i.test(plain)) return BigInt(plain);
    const [, sign, whole, fraction = "", exponent = 0] = DECIMAL.exec(plain) ?? [];
    const digits = whole + fraction;
    const point = (whole?.length ?? -1) + Number(exponent);
    const integral = whole !== undefined && point >= 0 && !/[1-9]/.test(digits.slice(point));
    // A short text must not become a huge number.
    if (integral && point <= digits.length + 20) return BigInt(`${sign}0${digits.slice(0, point).padEnd(point, "0")}`);
  }
  throw mismatch(expected, plain);
}

function integerReader(expected: string, bits: number): (value: unknown) => number {
  const limit = 2 ** (bits - 1);
  return (value) => {
    const number = typeof value === "number" ? value : Number(readInteger(value, expected));
    if (!Number.isInteger(number) || number < -limit || number >= limit) throw mismatch(expected, open(value));
    return number + 0;
  };
}

function longReader(mode: LongMode): ScalarReader {
  return (value) => {
    if (mode === "bigint" && typeof value === "number" && (value | 0) === value) return bigintOf(value | 0);
    if (mode === "bigint" && Number.isSafeInteger(value)) return BigInt(value as number);
    const long = readInteger(value, "a long");
    if (BigInt.asIntN(64, long) !== long) throw mismatch("a long", long);
    if (mode !== "number") return mode === "bigint" ? long : String(long);
    if (!Number.isSafeInteger(Number(long))) throw mismatch("a long that a number holds exactly", long);
    return Number(long);
  };
}

function floatReader(scalar: "float" | "double"): ScalarReader {
  const round = scalar === "float" ? Math.fround : Number;
  return (value) => {
    if (typeof value === "number" && scalar === "double") return value;
    const plain = open(value);
    const text = typeof plain === "object" ? "" : String(plain);
    if (/^(?:NaN|[+-]?Infinity)$/.test(text)) return Number(text);
    if (!DECIMAL.test(text) || !Number.isFinite(round(Number(text)))) throw mismatch(`a ${scalar}`, plain);
    return Number(plain);
  };
}

/** The result is a valid JSON number, with the scale that was given. */
function readDecimal(value: unknown): string {
  const plain = open(value);
  if (typeof plain === "string" && /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(plain)) return plain;
  if (Number.isSafeInteger(plain)) return String(plain);
  const [, sign, whole, fraction, exponent] = (typeof plain !== "object" && DECIMAL.exec(String(plain))) || [];
  if (whole === undefined) throw mismatch("a decimal number", plain);
  const power = exponent === undefined ? "" : `E${/^\d/.test(exponent) ? "+" : ""}${exponent}`;
  return `${sign === "-" ? sign : ""}${whole.replace(/^0+/, "") || "0"}${fraction ? `.${fraction}` : ""}${power}`;
}

/** fastjson2 writes signed bytes; Jackson, which RESTEasy providers use, writes base64. */
function readBytes(value: unknown): Uint8Array {
  if (isUint8Array(value)) return value;
  if (typeof value === "string" && /^[\w+/-]*={0,2}$/.test(value)) return new Uint8Array(Buffer.from(value, "base64"));
  const isByte = (item: unknown): boolean => Number.isInteger(item) && Number(item) >= -128 && Number(item) <= 255;
  if (!Array.isArray(value) || !value.every(isByte)) throw mismatch("an array of bytes, or base64", value);
  return Uint8Array.from(value);
}

function timeReader(format: (moment: DateTime) => string, timeOnly = false): ScalarReader {
  return (value, budget) => format(DateTime.from(open(value), timeOnly, budget));
}

function readTextForm(scalar: keyof typeof TEXT_FORMS, value: unknown): string {
  const [expected, form] = TEXT_FORMS[scalar];
  const text = typeof value === "object" ? fromBean(scalar, value as Record<string, unknown>) : String(value);
  if (text.length > 100 || !form.test(text)) throw mismatch(expected, value);
  return text;
}

/** fastjson2 has no text for three of the `java.time` classes, and writes their getters. */
function fromBean(scalar: Scalar, bean: Record<string, unknown>): string {
  const pad = (field: unknown, length: number): string =>
    Number.isInteger(field) ? String(field).padStart(length, "0") : "?";
  if (scalar === "year") return pad(bean.value, 1);
  if (scalar === "yearMonth") return `${pad(bean.year, 4)}-${pad(bean.monthValue, 2)}`;
  return scalar === "monthDay" ? `--${pad(bean.monthValue, 2)}-${pad(bean.dayOfMonth, 2)}` : "?";
}
