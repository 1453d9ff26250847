import type { Pool } from "../admission/concurrency.js";
import { type AnyIterable, isIterable } from "../async/iterable.js";
import { onAbort } from "../async/on-abort.js";
import { PUMP, type Pumpable, type Taker } from "../async/shortcuts.js";
import type { Context } from "../core/invoker.js";
import { CallContext } from "./call-context.js";

/** How long a handler keeps its place after its call is over. One that waits for a rare event may never end. */
const GRACE_MS = 2000;

/** A handler's stream of responses. It holds a place in `pool`, and passes what it throws through `exceptionOf`. */
export class ServedStream implements AsyncIterableIterator<unknown>, Pumpable {
  readonly #source: AsyncIterator<unknown>;
  readonly #exceptionOf: (thrown: unknown) => Error;
  #pool: Pool | undefined;
  #reading = false;
  #grace: NodeJS.Timeout | undefined;

  constructor(values: unknown, context: Context | undefined, pool: Pool, exceptionOf: (thrown: unknown) => Error) {
    if (!isIterable(values)) throw new TypeError("a stream of messages must be an async iterable");
    this.#source = asyncIteratorOf(values);
    this.#exceptionOf = exceptionOf;
    this.#pool = pool;
    // A filter or a transport may drop the stream unread.
    if (context instanceof CallContext) context.onEnd(() => this.#abandon());
    else if (context?.signal !== undefined) onAbort(context.signal, () => this.#abandon());
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    return this[PUMP](justOne);
  }

  async [PUMP](take: Taker): Promise<IteratorResult<unknown>> {
    for (;;) {
      let step: IteratorResult<unknown>;
      this.#reading = true;
      try {
        step = await this.#source.next();
        if (step.done || this.#grace !== undefined) this.#release();
      } catch (thrown) {
        this.#release();
        throw this.#exceptionOf(thrown);
      } finally {
        this.#reading = false;
      }
      if (step.done || !take(step.value)) return step;
    }
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#abandon();
    try {
      await this.#source.return?.();
      return { done: true, value: undefined };
    } catch (thrown) {
      throw this.#exceptionOf(thrown);
    } finally {
      this.#release();
    }
  }

  /** A handler that is at work on a message still counts, or callers that give up would lift the limit. */
  #abandon(): void {
    if (!this.#reading) this.#release();
    else if (this.#pool !== undefined) this.#grace ??= setTimeout(() => this.#release(), GRACE_MS).unref();
  }

  #release(): void {
    clearTimeout(this.#grace);
    this.#pool?.leave();
    this.#pool = undefined;
  }
}

function justOne(): boolean {
  return false;
}

function asyncIteratorOf(values: AnyIterable): AsyncIterator<unknown> {
  if (Symbol.asyncIterator in values) return values[Symbol.asyncIterator]();
  return (async function* () {
    yield* values;
  })();
}
