import type { MessageReader } from "./message-reader.js";

const DONE: IteratorReturnResult<undefined> = Object.freeze({ done: true, value: undefined });

export interface MessageConsumer {
  decode(message: Buffer): unknown;
  /** Called once: with what was thrown if reading failed, else when the loop has ended or was left. */
  stopped(failure: Error | undefined): void;
}

/** A reader as an async iterable. Unlike a generator's, its `return` takes effect while `next` is waiting. */
export class MessageIterator implements AsyncIterableIterator<unknown> {
  readonly #reader: MessageReader;
  readonly #consumer: MessageConsumer;
  #stopped = false;

  constructor(reader: MessageReader, consumer: MessageConsumer) {
    this.#reader = reader;
    this.#consumer = consumer;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<unknown>> {
    while (!this.#stopped) {
      const pending = this.#reader.pending();
      if (pending === undefined) break;
      await pending;
    }
    if (this.#stopped) return DONE;
    try {
      const message = this.#reader.take();
      if (message !== undefined) return { done: false, value: this.#consumer.decode(message) };
    } catch (failure) {
      this.#stop(failure as Error);
      throw failure;
    }
    this.#stop(undefined);
    return DONE;
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#stop(undefined);
    return DONE;
  }

  #stop(failure: Error | undefined): void {
    if (this.#stopped) return;
    this.#stopped = true;
    this.#reader.wake();
    this.#consumer.stopped(failure);
  }
}
