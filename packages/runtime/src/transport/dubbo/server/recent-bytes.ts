const MAX_BYTES = 512;

export interface Recalled<T> {
  readonly bytes: Uint8Array;
  readonly value: T;
}

/** Remembers what a few short runs of bytes were decoded to. Comparing them costs far less than decoding again. */
export class RecentBytes<T> {
  readonly #entries: Recalled<T>[] = [];
  readonly #capacity: number;
  #next = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** The entry whose bytes stand at `start`. */
  recall(buffer: Uint8Array, start: number, end: number): Recalled<T> | undefined {
    for (const entry of this.#entries) {
      const { bytes } = entry;
      // From the back, where runs that begin with the same names differ.
      let index = bytes.length - 1;
      if (start + index >= end) continue;
      while (index >= 0 && bytes[index] === buffer[start + index]) index--;
      if (index < 0) return entry;
    }
    return undefined;
  }

  remember(buffer: Uint8Array, start: number, end: number, value: T): void {
    if (end - start > MAX_BYTES) return;
    this.#entries[this.#next] = { bytes: new Uint8Array(buffer.subarray(start, end)), value };
    this.#next = (this.#next + 1) % this.#capacity;
  }
}
