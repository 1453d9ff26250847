import { isIterable, iteratorOf } from "../../../async/iterable.js";
import { pump } from "../../../async/shortcuts.js";

/** With this much unsent, the producer waits. */
const HIGH_WATER_BYTES = 32 * 1024;

/** The sending half of an HTTP/2 stream. */
export interface MessageSink {
  readonly unsentBytes: number;
  /** Copies a small frame if it keeps it. */
  write(framed: Buffer): void;
}

/** Sends an iterable's values, pulling them no faster than the peer reads. Its owner tells it of the stream's events. */
export class MessageWriter {
  readonly #sink: MessageSink;
  readonly #encode: (value: unknown) => Buffer | Promise<Buffer>;
  #source: AsyncIterator<unknown> | Iterator<unknown> | undefined;
  #compressing: Promise<Buffer> | undefined;
  #stopped = false;
  #wake: (() => void) | undefined;

  /** `encode` returns a whole frame, which is written before it is called again. */
  constructor(sink: MessageSink, encode: (value: unknown) => Buffer | Promise<Buffer>) {
    this.#sink = sink;
    this.#encode = encode;
  }

  /**
   * Resolves once every value has been written, or after `stop`. Rejects with what the iterable or
   * `encode` threw, having written the values before it. It does not end the stream.
   */
  async writeAll(values: unknown): Promise<void> {
    if (!isIterable(values)) throw new TypeError("a stream of messages must be an async iterable");
    const source = iteratorOf(values);
    this.#source = source;
    try {
      while (!this.#stopped) {
        const { done } = await pump(source, (value) => this.#take(value));
        if (done) this.#source = undefined;
        const framed = this.#compressing && (await this.#compressing);
        this.#compressing = undefined;
        if (done || this.#stopped) break;
        if (framed !== undefined) this.#sink.write(framed);
        while (this.#sink.unsentBytes >= HIGH_WATER_BYTES && !this.#stopped) await this.#drained();
      }
    } finally {
      this.stop();
    }
  }

  onDrain(): void {
    this.#wake?.();
  }

  /** Writes no more, and tells the iterable at once, even while it is waiting for a value. */
  stop(): void {
    const source = this.#source;
    this.#source = undefined;
    this.#stopped = true;
    this.#wake?.();
    if (source !== undefined) void release(source);
  }

  /** Returns whether the next value can follow at once. */
  #take(value: unknown): boolean {
    if (this.#stopped) return false;
    const encoded = this.#encode(value);
    if (encoded instanceof Promise) {
      this.#compressing = encoded;
      return false;
    }
    this.#sink.write(encoded);
    return this.#sink.unsentBytes < HIGH_WATER_BYTES && !this.#stopped;
  }

  #drained(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}

async function release(source: AsyncIterator<unknown> | Iterator<unknown>): Promise<void> {
  try {
    await source.return?.();
  } catch {
    // The call has its outcome already, and nobody is left to hear of a failed clean-up.
  }
}
