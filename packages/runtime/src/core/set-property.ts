const NINE = 0x39;
const HUGE_INDEX = 2 ** 30;

/** Sets an own property under a key that a peer chose, even `__proto__`. */
export function setProperty(object: Record<string, unknown>, key: string, value: unknown): void {
  if (key.length < 5 && key.charCodeAt(0) <= NINE && Number(key) > 16) makeSparse(object);
  if (key !== "__proto__") object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** For a key such as "1023", V8 makes room for every index below it: 12 KB. Once it has seen a huge index, it stops. */
function makeSparse(object: Record<string, unknown>): void {
  if (HUGE_INDEX in object) return;
  object[HUGE_INDEX] = undefined;
  delete object[HUGE_INDEX];
}
