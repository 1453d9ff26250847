import type { Result } from "../../core/invoker.js";
import { abortError, RpcError } from "../../core/rpc-error.js";
import type { Call } from "../call.js";
import { integerOr } from "../settings.js";

const DEFAULT_RETRIES = 2;

/** Unlike other clusters it words its own failures, which saves a successful call a promise. */
export function failover(call: Call): Promise<Result> {
  return call.attempt(call.pick()).catch((error: unknown) => retry(call, error));
}

async function retry(call: Call, firstError: unknown): Promise<Result> {
  const { retries = integerOr(call.setting("retries"), DEFAULT_RETRIES), signal } = call.invocation.options;
  let error = firstError;
  for (let left = retries; left > 0 && error instanceof RpcError && error.retryable; left--) {
    if (signal?.aborted) throw call.failure(abortError(signal));
    if (call.invocation.method.kind !== "unary" && call.invocation.method.kind !== "server_streaming") break;
    try {
      return await call.attempt(call.pick());
    } catch (next) {
      error = next;
    }
  }
  throw call.failure(error);
}
