import type { Http2Stream } from "node:http2";
import { isIterable, iteratorOf } from "../../../async/iterable.js";

/** Messages that are produced in one turn share a write, up to this size. */
const BATCH_BYTES = 32 * 1024;
/** With this much unsent, the producer waits. */
const HIGH_WATER_BYTES = 64 * 1024;

/** Sends an iterable's values on an HTTP/2 stream, pulling them no faster than the peer reads. */
export class MessageWriter {
  readonly #stream: Http2Stream;
  readonly #encode: (value: unknown) => Buffer | Promise<Buffer>;
  readonly #flushSoon = (): void => this.#flush();
  #batch: Buffer[] = [];
  #batchBytes = 0;
  #source: AsyncIterator<unknown> | Iterator<unknown> | undefined;
  #stopped = false;
  #wake: (() => void) | undefined;

  /** `encode` returns a whole frame. */
  constructor(stream: Http2Stream, encode: (value: unknown) => Buffer | Promise<Buffer>) {
    this.#stream = stream;
    this.#encode = encode;
    stream.on("drain", () => this.#wake?.());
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
        const { done, value } = await source.next();
        if (done) this.#source = undefined;
        if (done || this.#stopped) break;
        const encoded = this.#encode(value);
        const framed = encoded instanceof Promise ? await encoded : encoded;
        if (this.#stopped) break;
        this.#add(framed);
        if (this.#stream.writableNeedDrain && this.#stream.writableLength >= HIGH_WATER_BYTES) await this.#drained();
      }
    } finally {
      this.#flush();
      this.stop();
    }
  }

  /** Drops what has not been written, and tells the iterable at once, even while it is waiting for a value. */
  stop(): void {
    const source = this.#source;
    this.#source = undefined;
    this.#stopped = true;
    this.#batch = [];
    this.#wake?.();
    if (source !== undefined) void release(source);
  }

  #add(frame: Buffer): void {
    if (this.#batch.push(frame) === 1) process.nextTick(this.#flushSoon);
    this.#batchBytes += frame.length;
    if (this.#batchBytes >= BATCH_BYTES) this.#flush();
  }

  #flush(): void {
    const batch = this.#batch;
    if (batch.length === 0) return;
    const bytes = batch.length === 1 ? batch[0] : Buffer.concat(batch, this.#batchBytes);
    this.#batch = [];
    this.#batchBytes = 0;
    if (this.#stream.writable) this.#stream.write(bytes);
    else this.stop();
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
