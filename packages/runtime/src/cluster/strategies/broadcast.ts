import type { Result } from "../../core/invoker.js";
import { abortError, RpcError, toRpcError } from "../../core/rpc-error.js";
import { integerOr } from "../../core/url-params.js";
import type { ClusterCall } from "../policies.js";

/**
 * Calls every provider in turn, and fails if any did. It stops early once `broadcast.fail.percent` of them have.
 * A failure of the framework outranks an exception, which outranks a value.
 */
export async function broadcast(call: ClusterCall): Promise<Result> {
  const providers = call.providers();
  const { signal } = call.invocation.options;
  const percent = integerOr(call.setting("broadcast.fail.percent"), 100);
  const limit = percent < 0 ? providers.length : Math.trunc((providers.length * percent) / 100);
  let failures = 0;
  let answer: Result | undefined;
  let broken: { address: string; error: RpcError } | undefined;
  for (const provider of providers) {
    if (signal?.aborted) throw abortError(signal);
    try {
      const result = await call.attempt(provider);
      if (result.exception !== undefined || answer?.exception === undefined) answer = result;
      if (result.exception === undefined) continue;
    } catch (error) {
      broken = { address: provider.address, error: toRpcError(error, "internal") };
    }
    if (++failures >= limit) break;
  }
  if (broken === undefined) return answer as Result;
  const { code, message, cause, details } = broken.error;
  const summary = `${failures} of ${providers.length} providers failed, among them ${broken.address}`;
  throw new RpcError(code, `${summary}: ${message}`, { cause, details, retryable: false });
}
