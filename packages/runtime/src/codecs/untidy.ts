/**
 * Java erases generics, so what arrives need not be of its declared type. Such a value is read without a type, and
 * converted here if that loses nothing.
 */
import { longIn } from "../schema/initial-value.js";
import type { Schema } from "../schema/schema.js";
import type { Scalar, Shape } from "../schema/shape.js";
import type { LongMode } from "../schema/spec.js";
import { bigintOf } from "../v8/bigint-of.js";
import { isDate, isUint8Array } from "../v8/realms.js";
import type { Budget } from "./expansion.js";
import * as iso from "./iso-8601.js";
import { hasProperties, type Properties } from "./properties.js";

const INTEGER_BITS: Partial<Record<Scalar, number>> = { byte: 8, short: 16, int: 32, long: 64 };
/** A number as Java prints one. Text such as `007` says more than its number does. */
const NUMBER = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d{1,3}))?$/;
/** Converting digits takes more than linear time. */
const MAX_DIGITS = 400;
/** A conversion takes as long as making this many words. */
const CONVERSION_COST = 12;
/** Fits an int, a long and a double as it stands. */
const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,8})$/;

const TEXT_FORMS: Partial<Record<Scalar, (text: string) => unknown>> = {
  char: (text) => text.length === 1,
  uuid: (text) => /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text),
  locale: (text) => /^[a-z]{2,8}(?:_[\w#-]*)?$/.test(text),
  localDate: iso.parseDate,
  localTime: iso.parseTime,
  localDateTime: iso.splitDateTime,
  offsetTime: (text) => iso.splitOffset(text, iso.parseTime),
  offsetDateTime: (text) => iso.splitOffset(text, iso.splitDateTime),
  zonedDateTime: (text) => iso.splitOffset(text.replace(/\[[\w/+:-]+\]$/, ""), iso.splitDateTime),
  instant: iso.parseInstant,
  duration: iso.parseDuration,
  period: iso.parsePeriod,
  year: (text) => /^-?\d{1,9}$/.test(text),
  yearMonth: (text) => iso.parseDate(`${text}-01`),
  monthDay: (text) => text.startsWith("--") && iso.parseDate(`2000${text.slice(1)}`),
  zoneId: (text) => /^[\w/+:-]{1,64}$/.test(text),
  zoneOffset: iso.parseOffset,
};

/** The JDK's objects that wrap one value, with the field that has it. */
const WRAPPERS: ReadonlyMap<unknown, string> = new Map([
  ["java.util.concurrent.atomic.AtomicInteger", "value"],
  ["java.util.concurrent.atomic.AtomicLong", "value"],
  ["java.util.concurrent.atomic.LongAdder$SerializationProxy", "value"],
  ["java.util.concurrent.atomic.DoubleAdder$SerializationProxy", "value"],
  ["java.util.Currency", "currencyCode"],
  ["java.io.File", "value"],
  ["java.net.URI", "string"],
  ["com.alibaba.com.caucho.hessian.io.CalendarHandle", "date"],
]);

/** A value that was read without a type, as a scalar or an enum; undefined if it would lose something as one. */
export function convertUntidy(value: unknown, shape: Shape, schema: Schema, budget?: Budget): unknown {
  budget?.spend(CONVERSION_COST);
  // An object of the API whose only field is `name` looks like a constant of an enum that the schema lacks.
  if (hasProperties(value) && typeof value.$class === "string" && schema.find(value.$class)?.kind === "object")
    return undefined;
  if (shape.kind === "scalar") {
    const converted = toScalar(value, shape.scalar, schema.long);
    // A short exponent makes a long integer.
    if (shape.scalar === "bigInteger" && converted !== undefined)
      budget?.spend(BigInt.asIntN(64, converted as bigint) === converted ? 0 : 256);
    return converted;
  }
  if (shape.kind !== "enum") return undefined;
  const name = unwrap(value);
  return shape.constants.includes(name as string) ? name : undefined;
}

/** What hessian.js's notation `{ $class, $ }` holds; any other value as it is. */
export function contentOf(value: unknown): unknown {
  return hasProperties(value) && typeof value.$class === "string" && "$" in value ? value.$ : value;
}

/** The one value that an object stands for, if it is a wrapper or an enum constant. */
function unwrap(sent: unknown): unknown {
  if (!hasProperties(sent) || "$" in sent) return contentOf(sent);
  const className = sent.$class ?? sent.class;
  if (className === "java.util.concurrent.atomic.AtomicBoolean") return Boolean(sent.value);
  if (className === "java.lang.StringBuilder" || className === "java.lang.StringBuffer") return builtText(sent);
  const field = WRAPPERS.get(className);
  if (field !== undefined) return sent[field];
  const isConstant = typeof className === "string" && typeof sent.name === "string" && Object.keys(sent).length === 2;
  return isConstant ? sent.name : sent;
}

/** From Java 9 on, the characters are bytes: Latin-1, or UTF-16 if `coder` is 1. */
function builtText({ value, count, coder }: Properties): string | undefined {
  const text = isUint8Array(value) ? Buffer.from(value).toString(coder === 1 ? "utf16le" : "latin1") : value;
  return typeof text === "string" && typeof count === "number" ? text.slice(0, count) : undefined;
}

function toScalar(sent: unknown, scalar: Scalar, long: LongMode): unknown {
  const value = unwrap(sent);
  if (scalar === "date" || scalar.startsWith("sql")) return toDate(value);
  if (isDate(value)) return scalar === "instant" ? value.toISOString().replace(".000", "") : undefined;
  if (typeof value === "object" || value === undefined) return undefined;
  if (typeof value === "bigint" && BigInt.asIntN(3 * MAX_DIGITS, value) !== value) return undefined;
  // Only a whole double is a number in the notation.
  const text =
    typeof value === "number" && value !== sent && value === contentOf(sent) && Number.isSafeInteger(value)
      ? `${value}.0`
      : String(value);
  switch (scalar) {
    case "string":
    case "chars":
      return text;
    case "boolean":
      return /^(?:true|1)$/.test(text) ? true : /^(?:false|0)$/.test(text) ? false : undefined;
    case "bigDecimal":
      return NUMBER.test(text) ? text : undefined;
    case "float":
    case "double":
      return toFloating(text, scalar);
    case "byte":
    case "short":
    case "int":
    case "long":
    case "bigInteger":
      return toInteger(typeof value === "boolean" ? String(Number(value)) : text, scalar, long);
    default: {
      const spelled = scalar === "localDateTime" ? text.replace(" ", "T") : text;
      return TEXT_FORMS[scalar]?.(spelled) ? spelled : undefined;
    }
  }
}

/** Milliseconds, or a text with an offset. One without an offset names no moment. */
function toDate(value: unknown): Date | undefined {
  if (isDate(value)) return value;
  const isMillis = typeof value === "bigint" || Number.isInteger(value);
  const isText =
    typeof value === "string" && iso.splitOffset(value, iso.splitDateTime) && !/\.\d{3}0*[1-9]/.test(value);
  const date = new Date(isMillis ? Number(value) : isText ? value : Number.NaN);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function toInteger(text: string, scalar: Scalar, long: LongMode): unknown {
  const isShort = SHORT_INTEGER.test(text);
  if (isShort && scalar === "int") return Number(text);
  const integer = isShort ? bigintOf(Number(text)) : parseInteger(text);
  if (integer === undefined) return undefined;
  const bits = INTEGER_BITS[scalar];
  if (bits === undefined) return integer;
  if (BigInt.asIntN(bits, integer) !== integer) return undefined;
  return scalar === "long" ? longIn(long, integer) : Number(integer);
}

function parseInteger(text: string): bigint | undefined {
  const decimal = parseDecimal(text);
  return decimal && decimal.exponent >= 0 ? BigInt(decimal.digits + "0".repeat(decimal.exponent)) : undefined;
}

/** Nothing is lost if the number prints as the same decimal. */
function toFloating(text: string, scalar: "float" | "double"): number | undefined {
  const number = Number(text);
  if (SHORT_INTEGER.test(text)) return number;
  const [sent, kept] = [parseDecimal(text), parseDecimal(String(number))];
  const isSame = sent !== undefined && sent.digits === kept?.digits && sent.exponent === kept.exponent;
  return isSame && (scalar === "double" || Number.isFinite(Math.fround(number))) ? number : undefined;
}

/** The value is `digits` times ten to the `exponent`, and equal values have equal parts. */
function parseDecimal(text: string): { digits: string; exponent: number } | undefined {
  const [, sign, whole, fraction = "", power = 0] = (text.length <= MAX_DIGITS && NUMBER.exec(text)) || [];
  if (whole === undefined) return undefined;
  const all = (whole + fraction).replace(/^0+/, "");
  const digits = all.replace(/0+$/, "");
  if (digits === "") return { digits: "0", exponent: 0 };
  return { digits: sign + digits, exponent: Number(power) - fraction.length + all.length - digits.length };
}
