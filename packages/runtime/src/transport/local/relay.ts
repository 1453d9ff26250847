import { onAbort } from "../../async/on-abort.js";

/** Settles as `work` does, or rejects with the signal's reason if that comes first. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason);
    const unwatch = onAbort(signal, () => reject(signal.reason));
    work.then(resolve, reject).finally(unwatch);
  });
}

/**
 * Passes a stream from one side of a call to the other, copying each message.
 * `finish` hears of the end, and whether it came before the source's own.
 */
export function relay(
  source: unknown,
  copy: (message: unknown) => unknown,
  signal: AbortSignal,
  finish: (early: boolean) => void,
  copyError: (error: unknown) => unknown = (error) => error,
): AsyncIterableIterator<unknown> {
  const messages = (async function* () {
    yield* source as AsyncIterable<unknown>;
  })();
  const cancel = (): void => {
    finish(true);
    // Not awaited: a generator that is waiting for something else returns only after that.
    messages.return().catch(() => {});
  };
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      try {
        const step = await untilAborted(messages.next(), signal);
        if (!step.done) return { done: false, value: copy(step.value) };
        finish(false);
        return step;
      } catch (error) {
        cancel();
        throw copyError(error);
      }
    },
    async return() {
      cancel();
      return { done: true, value: undefined };
    },
  };
}
