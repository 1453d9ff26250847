import { onAbort } from "../../async/on-abort.js";
import type { Invocation, Result } from "../../core/invoker.js";
import { RpcError } from "../../core/rpc-error.js";
import { Call, callFailure, type Plan } from "../call.js";
import { DEFAULT_RETRIES, pickAgain, retriesOf, retry } from "./failover.js";

/** Failover whose first retry starts after `delayMs`, while the first attempt still runs. The loser is canceled. */
export async function hedging(plan: Plan, invocation: Invocation, delayMs: number): Promise<Result> {
  const { signal } = invocation.options;
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal?.reason);
  const unwatch = signal && onAbort(signal, abort);
  if (signal?.aborted) abort();
  const call = new Call(plan, { ...invocation, options: { ...invocation.options, signal: controller.signal } });
  try {
    let first: Promise<Result>;
    try {
      first = call.attempt(call.pick());
    } catch (error) {
      throw callFailure(invocation, error, call.tried);
    }
    return await race(call, first, delayMs).catch((error: unknown) => retry(call, error));
  } finally {
    unwatch?.();
    if (call.tried.length > 1) controller.abort(new Error("another attempt has ended the call"));
  }
}

/** The first answer. It fails when no attempt is left running, or at once if no attempt could succeed. */
function race(call: Call, first: Promise<Result>, delayMs: number): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<Result>((resolve, reject) => {
    let running = 1;
    const fail = (error: unknown): void => {
      if (--running === 0 || !(error instanceof RpcError && error.retryable)) reject(error);
    };
    first.then(resolve, fail);
    if (retriesOf(call, DEFAULT_RETRIES) < 1) return;
    timer = setTimeout(() => {
      const { safeguards } = call;
      const provider = call.repeatable ? pickAgain(call) : undefined;
      if (provider === undefined) return;
      const paid = safeguards.budget?.take() ?? true;
      safeguards.report({ kind: paid ? "hedged" : "retryRefused" });
      if (!paid) return;
      call.retried++;
      running++;
      new Promise<Result>((follow) => follow(call.attempt(provider))).then(resolve, fail);
    }, delayMs);
  }).finally(() => clearTimeout(timer));
}
