import { codeUnit, lengthOf } from "./code-unit.js";

const NINE = 0x39;
const HUGE_INDEX = 2 ** 30;

/** Sets an own property under a key that a peer chose, even `__proto__`. */
export function setProperty(object: Record<string, unknown>, key: string, value: unknown): void {
  keepSparse(object, key);
  if (key !== "__proto__") object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** `Object.fromEntries` for keys that a peer chose. */
export function objectFrom(entries: Iterable<readonly [string, unknown]>): Record<string, unknown> {
  const object = {};
  for (const [key, value] of entries) setProperty(object, key, value);
  return object;
}

/** For a key such as "1023", V8 makes room for every index below it: 12 KB. Call this first, and it does not. */
export function keepSparse(object: object, key: string): void {
  if (lengthOf(key) < 5 && codeUnit(key, 0) <= NINE && Number(key) > 0) makeSparse(object as Record<string, unknown>);
}

/** Once an object has had a huge index, V8 keeps its elements in a table. An array would keep it as its length. */
function makeSparse(object: Record<string, unknown>): void {
  if (Array.isArray(object) || HUGE_INDEX in object) return;
  object[HUGE_INDEX] = undefined;
  delete object[HUGE_INDEX];
}
