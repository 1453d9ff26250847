import { type AnyIterable, isIterable } from "../async/iterable.js";
import { onAbort } from "../async/on-abort.js";
import type { Invocation, Invoker, Result } from "../core/invoker.js";
import { abortError, RpcError } from "../core/rpc-error.js";
import { streamsResponses } from "../core/service.js";
import { invokeSafely } from "./invoke-safely.js";
import { watchStream } from "./watch-stream.js";

/** A value that is no stream is left for the transport to refuse. */
function hasResponseStream({ method }: Invocation, result: Result): boolean {
  return result.exception === undefined && streamsResponses(method) && isIterable(result.value);
}

/** Makes the call, and runs `onEnd` once it is over, with what was thrown if it failed. A stream is over when it ends. */
export function invokeUntilEnd(
  next: Invoker,
  invocation: Invocation,
  onEnd: (error: unknown) => void,
): Promise<Result> {
  return invokeSafely(next, invocation).then(
    (result) => followToEnd(invocation, result, onEnd),
    (error: unknown) => {
      onEnd(error);
      throw error;
    },
  );
}

function followToEnd(invocation: Invocation, result: Result, onEnd: (error: unknown) => void): Result {
  if (!hasResponseStream(invocation, result)) {
    onEnd(result.exception);
    return result;
  }
  let over = false;
  const end = (error: unknown): void => {
    if (over) return;
    over = true;
    unwatch?.();
    onEnd(error);
  };
  // Nobody may ever read the stream of a call that was aborted.
  const signal = invocation.context?.signal ?? invocation.options.signal;
  const unwatch = signal && onAbort(signal, () => end(abortError(signal)));
  if (signal?.aborted) end(abortError(signal));
  const value = watchStream(result.value as AnyIterable, ({ how, error }) =>
    end(how === "abandoned" ? new RpcError("canceled", "the reader left the stream") : error),
  );
  return { ...result, value };
}

/** As `invokeUntilEnd`, with the call and each read of its stream made inside an asynchronous context. */
export function invokeInScope(
  within: <T>(work: () => T) => T,
  next: Invoker,
  invocation: Invocation,
  onEnd: (error: unknown) => void,
): Promise<Result> {
  const call = within(() => invokeUntilEnd(next, invocation, onEnd));
  // With an asynchronous context in use, Node.js runs a hook for every further promise.
  if (!streamsResponses(invocation.method)) return call;
  return call.then((result) => {
    if (!hasResponseStream(invocation, result)) return result;
    // A generator's body runs in the context of whoever asks for its next value.
    const responses = result.value as AsyncIterableIterator<unknown>;
    return { ...result, value: { ...responses, next: () => within(() => responses.next()) } };
  });
}
