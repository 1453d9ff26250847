import { LongHalves } from "./long-halves.js";

const SHARED = 2048;
const halves = new LongHalves();
const small: (bigint | undefined)[] = new Array(2 * SHARED);

/** V8 compiles this in line, whereas `BigInt(number)` and `getBigInt64` are calls that take five times as long. */
export function longOf(high: number, low: number): bigint {
  return halves.set(low, high).signed[0] as bigint;
}

/** For a 32-bit integer. A bigint takes 24 bytes, so those that take one or two in a message are shared. */
export function bigintOf(value: number): bigint {
  if (value < -SHARED || value >= SHARED) return longOf(value >> 31, value);
  small[value + SHARED] ??= BigInt(value);
  return small[value + SHARED] as bigint;
}
