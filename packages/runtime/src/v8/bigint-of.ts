import { LongHalves } from "./long-halves.js";

const SHARED = 2048;
const halves = new LongHalves();
const small: (bigint | undefined)[] = new Array(2 * SHARED);

/**
 * `BigInt(value)` for a 32-bit integer, without a call into V8's runtime. A bigint takes 24 bytes, so those that take
 * one or two in a message are shared.
 */
export function bigintOf(value: number): bigint {
  if (value < -SHARED || value >= SHARED) return halves.set(value, value >> 31).signed[0] as bigint;
  small[value + SHARED] ??= BigInt(value);
  return small[value + SHARED] as bigint;
}
