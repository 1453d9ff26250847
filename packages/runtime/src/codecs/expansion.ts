/** The memory that a message may take once it is read, in words of 8 bytes. */
import { DEFAULT_LIMITS, type Limits } from "../core/limits.js";

const WORDS_PER_BYTE = 8;
/** A Uint8Array, however short. */
export const BYTES_COST = 24;

/** What is left of one message's allowance. */
export interface Budget {
  /** Throws once the allowance is used up. */
  spend(words: number): void;
}

/** What even the smallest message may take: 16 MiB by default. */
export function baseAllowance({ payloadBytes }: Limits): number {
  return Math.max(payloadBytes, DEFAULT_LIMITS.payloadBytes) / 4;
}

/** It grows with the message's size, up to 256 MiB by default. */
export function allowanceFor(bytes: number, base: number): number {
  return Math.min(base + WORDS_PER_BYTE * bytes, 16 * base);
}

export function expandsTooFar({ payloadBytes }: Limits): string {
  const least = Math.max(payloadBytes, DEFAULT_LIMITS.payloadBytes);
  return `the message expands to far more than its own size; a limits.payloadBytes above ${least} allows more`;
}
