/** What the readers of Java values and of protobuf messages share. Each throws a JsonError. */
import { JsonError, mismatch, tooDeep } from "../../codecs/json/json-error.js";
import { scalarReader } from "../../codecs/json/scalar-readers.js";
import { hasProperties, type Properties } from "../../codecs/properties.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { Scalar } from "../../schema/shape.js";
import type { LongMode } from "../../schema/spec.js";
import { objectFrom } from "../../v8/set-property.js";

const NUMBER = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|NaN|-?Infinity)$/i;
const BASE64 = /^[\w+/-]*={0,2}$/;
/** A time without an offset would mean one thing in the browser and another here. */
const MOMENT = /^[+-]?\d{4,6}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)$/;

/** Runs `read`, and puts `step` in the path of its error. */
export function at<T>(step: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw JsonError.within(error, step);
  }
}

export function objectOf(value: unknown, depth: number): Properties {
  if (!hasProperties(value)) throw mismatch("an object", value);
  assertDepth(depth);
  return value;
}

export function readArray<T>(value: unknown, depth: number, read: (item: unknown) => T): T[] {
  if (!Array.isArray(value)) throw mismatch("an array", value);
  assertDepth(depth);
  return Array.from(value, (item, index) => at(index, () => read(item)));
}

/** Lets only JSON's own values pass. `checkKey` throws for a key that may not. */
export function copyJson(value: unknown, depth: number, checkKey?: (key: string) => void): unknown {
  if (value === null || ["string", "number", "boolean"].includes(typeof value)) return value;
  const copy = (item: unknown): unknown => copyJson(item, depth + 1, checkKey);
  if (Array.isArray(value)) return readArray(value, depth, copy);
  const copyEntry = (key: string, item: unknown): [string, unknown] => {
    checkKey?.(key);
    return [key, copy(item)];
  };
  return objectFrom(Object.entries(objectOf(value, depth)).map(([key, item]) => at(key, () => copyEntry(key, item))));
}

function assertDepth(depth: number): void {
  if (depth >= DEFAULT_LIMITS.nestingDepth) throw tooDeep(DEFAULT_LIMITS.nestingDepth);
}

/** Stricter than REST, which copies Java's leniency. Numbers and booleans may be text, as they are in a URL. */
export function readScalar(scalar: Scalar, long: LongMode, value: unknown): unknown {
  const read = scalarReader(scalar, long);
  const isText = typeof value === "string";
  switch (scalar) {
    case "boolean":
      if (typeof value === "boolean" || value === "true" || value === "false") return read(value);
      throw mismatch("a boolean", value);
    case "byte":
    case "short":
    case "int":
    case "long":
    case "float":
    case "double":
    case "bigInteger":
    case "bigDecimal":
      if (typeof value !== "number" && !(isText && NUMBER.test(value))) throw mismatch("a number", value);
      if (scalar === "bigDecimal" && isText) return value;
      if (scalar !== "float" && scalar !== "double" && Math.abs(value as number) > Number.MAX_SAFE_INTEGER && !isText) {
        throw mismatch("decimal text, since a JSON number of this size has lost digits", value);
      }
      return read(value);
    case "bytes":
      if (isText && BASE64.test(value) && value.replace(/=+$/, "").length % 4 !== 1) return read(value);
      throw mismatch("base64 text", value);
    case "date":
    case "sqlDate":
    case "sqlTime":
    case "sqlTimestamp":
      return readDate(value);
    default:
      if (isText) return value;
      throw mismatch("a string", value);
  }
}

/** A day alone starts in UTC, as it does for `new Date` in a browser. */
export function readDate(value: unknown): Date {
  const moment = typeof value === "string" && /^\d{4}-\d\d-\d\d$/.test(value) ? `${value}T00:00:00Z` : value;
  if (Number.isSafeInteger(moment) || (typeof moment === "string" && MOMENT.test(moment))) {
    return scalarReader("date", "bigint")(moment) as Date;
  }
  throw mismatch("a date such as 2024-02-29T10:15:30Z", value);
}
