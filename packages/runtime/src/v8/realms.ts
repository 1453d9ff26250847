/**
 * `instanceof` for the built-in classes, whichever realm made the value. Jest runs tests and this package in a realm of
 * their own, while Node.js's errors and the results of `structuredClone` come from the main one.
 */
import * as types from "node:util/types";

/** Only for these is it worth a call into C++: any other object has been judged by `instanceof`. */
function isForeign(value: unknown): boolean {
  return typeof value === "object" && value !== null && !(value instanceof Object);
}

// biome-ignore lint/suspicious/noExplicitAny: it narrows as `instanceof Map` does
export function isMap(value: unknown): value is Map<any, any> {
  return value instanceof Map || (isForeign(value) && types.isMap(value));
}

export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || (isForeign(value) && types.isSet(value));
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || (isForeign(value) && types.isDate(value));
}

export function isUint8Array(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value instanceof Uint8Array || types.isUint8Array(value));
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || (isForeign(value) && (types.isNativeError(value) || isDomException(value)));
}

/** The reason of an aborted signal, which V8 does not count as an error in every version of Node.js. */
function isDomException(value: unknown): boolean {
  return Object.prototype.toString.call(value) === "[object DOMException]";
}

export function isAggregateError(value: unknown): value is AggregateError {
  return value instanceof AggregateError || (isForeign(value) && isError(value) && value.name === "AggregateError");
}

export function isRangeError(value: unknown): value is RangeError {
  return value instanceof RangeError || (isForeign(value) && isError(value) && value.name === "RangeError");
}

/** Whether it was made by an object literal or by `JSON.parse`, and not by a class. */
export function isObjectLiteral(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: object | null = Object.getPrototypeOf(value);
  return prototype === Object.prototype || (prototype !== null && Object.getPrototypeOf(prototype) === null);
}
