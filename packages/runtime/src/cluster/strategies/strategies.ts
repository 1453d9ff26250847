import type { Result } from "../../core/invoker.js";
import type { Logger } from "../../core/logger.js";
import { messageOf } from "../../core/rpc-error.js";
import type { Provider } from "../../directory/directory.js";
import { type Call, callFailure } from "../call.js";
import { absentValue } from "../mock/empty-values.js";
import type { Cluster, ClusterName } from "../policies.js";
import { StreamCall } from "../stream-call.js";
import { broadcast } from "./broadcast.js";
import type { FailbackQueue } from "./failback.js";
import { failover, retry } from "./failover.js";
import { forking } from "./forking.js";

/** A Cluster that never throws, and whose failures are fully worded. */
export type Strategy = (call: Call) => Promise<Result>;

/** Strategies that repeat a call or hide its failure make no sense for a stream, which gets failover in their place. */
export function namedStrategy(name: ClusterName, streaming: boolean, logger: Logger, queue: FailbackQueue): Strategy {
  if (name === "failfast") return (call) => failoverStreamsToo(call, 0);
  if (name === "available") return toStrategy((call) => call.attempt(firstReachable(call.providers())));
  if (streaming) return failoverStreamsToo;
  switch (name) {
    case "failsafe":
      return forgiving((_call, error) => logger.warn({ reason: messageOf(error) }, "failsafe ignores a failed call"));
    case "failback":
      return forgiving((call, error) => queue.add(call, error));
    case "forking":
      return toStrategy(forking);
    case "broadcast":
      return toStrategy(broadcast);
    default:
      return failover;
  }
}

export function toStrategy(cluster: Cluster): Strategy {
  return async (call) => {
    try {
      return await cluster(call);
    } catch (error) {
      throw callFailure(call.invocation, error, call.tried);
    }
  };
}

function failoverStreamsToo(call: Call, retries?: number): Promise<Result> {
  if (call instanceof StreamCall) call.onRefused = (error) => retry(call, error, retries);
  return failover(call, retries);
}

function firstReachable(providers: readonly Provider[]): Provider {
  return providers.find((provider) => provider.available) ?? (providers[0] as Provider);
}

/** One attempt, whose failure the caller never sees, unless the caller aborted it. */
function forgiving(onFailure: (call: Call, error: unknown) => void): Strategy {
  return (call) =>
    failover(call, 0).catch(async (error: unknown) => {
      if (call.invocation.options.signal?.aborted) throw error;
      onFailure(call, error);
      return { value: await absentValue(call.invocation.method), exception: undefined, attachments: {} };
    });
}
