/** Plain objects, whose keys may come from a peer. */
import { keepSparse } from "../v8/set-property.js";

export type Properties = Record<string, unknown>;

/** Whether a value is an object that holds its data in properties, unlike an array, a Map or a Promise. */
export function hasProperties(value: unknown): value is Properties {
  if (typeof value !== "object" || value === null) return false;
  return value.constructor === Object || Object.prototype.toString.call(value) === "[object Object]";
}

/** Sets a property whatever accessors the object inherits. */
export function defineProperty(object: object, key: string, value: unknown, enumerable = true): void {
  keepSparse(object, key);
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

/** A property, unless it is only the one that every object inherits, such as `constructor`. */
export function getProperty(object: Properties, key: string): unknown {
  return key in Object.prototype && !Object.hasOwn(object, key) ? undefined : object[key];
}
