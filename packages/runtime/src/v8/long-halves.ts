/** 0 on a little-endian machine, and 1 on a big-endian one. */
const LOW = new Int32Array(BigInt64Array.of(1n).buffer).indexOf(1);

/** Converts between a bigint and its two 32-bit halves through shared memory, which allocates nothing. */
export class LongHalves {
  readonly signed = new BigInt64Array(1);
  readonly unsigned = new BigUint64Array(this.signed.buffer);
  readonly #halves = new Int32Array(this.signed.buffer);

  get low(): number {
    return this.#halves[LOW] as number;
  }

  get high(): number {
    return this.#halves[1 - LOW] as number;
  }

  set(low: number, high: number): this {
    this.#halves[LOW] = low;
    this.#halves[1 - LOW] = high;
    return this;
  }
}
