import { endianness } from "node:os";

/** Converts between a bigint and its two 32-bit halves through shared memory, which allocates nothing. */
export class LongHalves {
  readonly signed = new BigInt64Array(1);
  readonly unsigned = new BigUint64Array(this.signed.buffer);
  readonly #halves = new Int32Array(this.signed.buffer);
  readonly #lowIndex = endianness() === "LE" ? 0 : 1;

  get low(): number {
    return this.#halves[this.#lowIndex] as number;
  }

  get high(): number {
    return this.#halves[1 - this.#lowIndex] as number;
  }

  set(low: number, high: number): this {
    this.#halves[this.#lowIndex] = low;
    this.#halves[1 - this.#lowIndex] = high;
    return this;
  }
}
