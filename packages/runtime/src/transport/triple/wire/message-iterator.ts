import { POLL, type Pollable } from "../../../async/shortcuts.js";
import type { InPlaceDecoder } from "../codec/method-codec.js";
import type { MessageReader } from "./message-reader.js";

const DONE: IteratorReturnResult<undefined> = Object.freeze({ done: true, value: undefined });

export interface MessageConsumer {
  decode(message: Buffer): unknown;
  /** A faster way to the same value. If it throws, `decode` is given the message, and words the error. */
  readonly inPlace: InPlaceDecoder | undefined;
  /** Called once: with what was thrown if reading failed, else when the loop has ended or was left. */
  stopped(failure: Error | undefined): void;
}

/** A reader as an async iterable. Unlike a generator's, its `return` takes effect while `next` is waiting. */
export class MessageIterator implements AsyncIterableIterator<unknown>, Pollable {
  readonly #reader: MessageReader;
  readonly #consumer: MessageConsumer;
  #inPlace: InPlaceDecoder | undefined;
  #stopped = false;

  constructor(reader: MessageReader, consumer: MessageConsumer) {
    this.#reader = reader;
    this.#consumer = consumer;
    this.#inPlace = consumer.inPlace;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [POLL](): IteratorYieldResult<unknown> | undefined {
    try {
      return this.#stopped || this.#inPlace === undefined ? undefined : this.#reader.takeInPlace(this.#inPlace);
    } catch {
      this.#inPlace = undefined;
      return undefined;
    }
  }

  /** Most messages are here already, and are spared the cost of an async function. */
  next(): Promise<IteratorResult<unknown>> {
    const ready = this[POLL]();
    if (ready !== undefined) return Promise.resolve(ready);
    const pending = this.#stopped ? undefined : this.#reader.pending();
    if (pending !== undefined) return pending.then(() => this.next());
    try {
      const message = this.#stopped ? undefined : this.#reader.take();
      if (message !== undefined) return Promise.resolve({ done: false, value: this.#consumer.decode(message) });
    } catch (failure) {
      this.#stop(failure as Error);
      return Promise.reject(failure);
    }
    this.#stop(undefined);
    return Promise.resolve(DONE);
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
