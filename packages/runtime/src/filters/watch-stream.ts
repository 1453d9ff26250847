import { type AnyIterable, iteratorOf } from "../async/iterable.js";

/** How a stream ended. `error` is set only with `failed`. */
export interface StreamEnd {
  readonly how: "finished" | "failed" | "abandoned";
  readonly error?: unknown;
}

/**
 * Passes a stream on, and calls `onEnd` once when it is over. What `onEnd` throws replaces the stream's outcome.
 * Unlike an async generator, this also notices a reader that leaves before its first `next()` or during one.
 */
export function watchStream<T>(stream: AnyIterable<T>, onEnd: (end: StreamEnd) => void): AsyncIterableIterator<T> {
  const iterator = iteratorOf(stream);
  let over = false;
  const end = (outcome: StreamEnd): void => {
    if (over) return;
    over = true;
    onEnd(outcome);
  };
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      let step: IteratorResult<T>;
      try {
        step = await iterator.next();
      } catch (error) {
        end({ how: "failed", error });
        throw error;
      }
      if (step.done) end({ how: "finished" });
      return step;
    },
    async return(value?: unknown) {
      end({ how: "abandoned" });
      await iterator.return?.();
      return { done: true, value };
    },
  };
}
