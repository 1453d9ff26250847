/** The memory that a message may take once it is read, in words of 8 bytes. */
import { DEFAULT_LIMITS, type Limits } from "../core/limits.js";
import { MAX_SIZED_LIST } from "../v8/sizes.js";

const WORDS_PER_BYTE = 8;
/** A Uint8Array, however short. */
export const BYTES_COST = 24;
/** A Map's table, or the room for elements that a key such as "16" gives an object. */
export const MAP_COST = 24;
/** One entry of a large map. */
export const ENTRY_COST = 8;

/** What is left of one message's allowance. */
export interface Budget {
  /** Throws once the allowance is used up. */
  spend(words: number): void;
}

/** The budget of one message after another. */
export class Allowance implements Budget {
  readonly limits: Limits;
  readonly #refusal: (reason: string) => Error;
  readonly #base: number;
  #left = 0;
  /** How many more items lists may get room for before they arrive. Each takes at least a byte of the message. */
  #itemsLeft = 0;

  constructor(limits: Limits, refusal: (reason: string) => Error) {
    this.limits = limits;
    this.#refusal = refusal;
    this.#base = baseAllowance(limits);
  }

  /** For a message of this size. */
  begin(bytes: number): void {
    this.#left = allowanceFor(bytes, this.#base);
    this.#itemsLeft = Math.min(bytes, MAX_SIZED_LIST);
  }

  spend(words: number): void {
    this.#left -= words;
    if (this.#left < 0) throw this.#refusal(expandsTooFar(this.limits));
  }

  /** An array for a list of that length. One that grows by itself takes up to five times the memory. */
  listFor(length: number): unknown[] {
    if (length <= 0 || length > this.#itemsLeft) return [];
    this.#itemsLeft -= length;
    return new Array(length);
  }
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
