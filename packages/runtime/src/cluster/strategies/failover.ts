import type { Result } from "../../core/invoker.js";
import { abortError, RpcError } from "../../core/rpc-error.js";
import { integerOr } from "../../core/url-params.js";
import type { Provider } from "../../directory/directory.js";
import { type Call, callFailure } from "../call.js";

export const DEFAULT_RETRIES = 2;
/** Bounds what a provider's or a rule's `retries` can make one call do. */
const MAX_SETTING_RETRIES = 100;
const MAX_FREE_MOVES = 10;

export function retriesOf(call: Call, fallback: number): number {
  return call.invocation.options.retries ?? Math.min(integerOr(call.setting("retries"), fallback), MAX_SETTING_RETRIES);
}

/** Never throws, and words its own failures: a call that succeeds at once pays for one promise here and no more. */
export function failover(call: Call, retries?: number): Promise<Result> {
  try {
    return call.attempt(call.pick()).catch((error: unknown) => retry(call, error, retries));
  } catch (error) {
    return Promise.reject(callFailure(call.invocation, error, call.tried));
  }
}

/** Goes on after a failed attempt. */
export async function retry(
  call: Call,
  firstError: unknown,
  retries = retriesOf(call, DEFAULT_RETRIES),
): Promise<Result> {
  const { signal } = call.invocation.options;
  let error = firstError;
  while (error instanceof RpcError && error.retryable && call.repeatable) {
    // A call that never arrived may move on for free, unless finding that out took a whole timeout.
    const moves = call.tried.length - 1 - call.retried;
    const mayMove = error.undelivered && error.code !== "deadline_exceeded" && moves < MAX_FREE_MOVES;
    const provider = mayMove || call.retried < retries ? pickAgain(call) : undefined;
    if (provider === undefined) break;
    const free = mayMove && provider.available && !call.tried.includes(provider);
    if (!free && call.retried++ >= retries) break;
    const { budget } = call.safeguards;
    const timeoutMs = call.timeoutAt(provider);
    const timedOut = error.code === "deadline_exceeded";
    const paid = free ? undefined : timedOut ? budget?.takeAfterTimeout(timeoutMs) : budget?.take();
    if (paid === false && !(await budget?.othersSucceed(timeoutMs, signal))) {
      call.safeguards.report({ kind: "retryRefused" });
      break;
    }
    try {
      const attempt = call.attempt(provider);
      if (paid) budget?.follow(attempt);
      return await attempt;
    } catch (next) {
      error = next;
    }
  }
  const interrupted = signal?.aborted && error instanceof RpcError && error.retryable;
  throw callFailure(call.invocation, interrupted ? abortError(signal) : error, call.tried);
}

/** If the list has emptied meanwhile, the attempt's own error is the better one to report. */
export function pickAgain(call: Call): Provider | undefined {
  try {
    return call.pick();
  } catch {
    return undefined;
  }
}
