/** Plain objects, whose keys may come from a peer. */

export type Properties = Record<string, unknown>;

const NINE = 0x39;
const HUGE_INDEX = 2 ** 30;

/** Whether a value is an object that holds its data in properties, unlike an array, a Map or a Promise. */
export function hasProperties(value: unknown): value is Properties {
  if (typeof value !== "object" || value === null) return false;
  return value.constructor === Object || Object.prototype.toString.call(value) === "[object Object]";
}

/** Sets an own property, even one named `__proto__`. */
export function setProperty(object: Properties, key: string, value: unknown): void {
  if (key.length < 5 && key.charCodeAt(0) <= NINE && Number(key) > 16) makeSparse(object);
  if (key === "__proto__") defineProperty(object, key, value);
  else object[key] = value;
}

/** For a key such as "1023", V8 makes room for every index below it: 12 KB. Once it has seen a huge index, it stops. */
function makeSparse(object: Properties): void {
  if (HUGE_INDEX in object) return;
  object[HUGE_INDEX] = undefined;
  delete object[HUGE_INDEX];
}

/** Sets a property whatever accessors the object inherits. */
export function defineProperty(object: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

/** A property, unless it is only the one that every object inherits, such as `constructor`. */
export function getProperty(object: Properties, key: string): unknown {
  return key in Object.prototype && !Object.hasOwn(object, key) ? undefined : object[key];
}
