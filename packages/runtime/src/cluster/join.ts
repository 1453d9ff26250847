import type { Invocation, Invoker, Result } from "../core/invoker.js";
import type { Logger } from "../core/logger.js";
import { RpcError } from "../core/rpc-error.js";
import type { Method } from "../core/service.js";
import type { Directory, Provider } from "../directory/directory.js";
import { randomBalancer } from "./balancers/random.js";
import { Call, callFailure, type Plan } from "./call.js";
import { FirstList } from "./first-list.js";
import { Picker } from "./picker.js";
import type { Balancer, BalancerName, Cluster, ClusterName, Router } from "./policies.js";
import { type ConsumerSettings, consumerSetting, integerOr } from "./settings.js";
import { failover } from "./strategies/failover.js";

const DEFAULT_WAIT_MS = 3000;

/** What may be chosen for a service or for one method. A name is also expected in `settings`; a value outranks names. */
export interface MethodPolicies {
  readonly cluster?: ClusterName | Cluster | undefined;
  readonly loadbalance?: BalancerName | Balancer | undefined;
}

export interface ClusterOptions extends MethodPolicies {
  /** By a method's TypeScript name. */
  readonly methods?: Readonly<Record<string, MethodPolicies | undefined>> | undefined;
  /** They run in order, after the registry's rules. */
  readonly routers?: readonly Router[] | undefined;
  readonly settings: ConsumerSettings;
  readonly logger: Logger;
}

/** Makes one Invoker of a service's providers. Closing it leaves the directory open. */
export function joinCluster(directory: Directory, options: ClusterOptions): Invoker & { close(): void } {
  const firstList = new FirstList(directory);
  const plans = new Map<Method, Plan>();
  const list = (invocation: Invocation): readonly Provider[] => {
    let providers = directory.providers ?? [];
    for (const router of options.routers ?? []) providers = router.route(providers, invocation);
    if (providers.length === 0) throw new RpcError("unavailable", `no provider: ${directory.explain()}`);
    return providers;
  };
  const invoke = (invocation: Invocation): Promise<Result> => {
    const { method } = invocation;
    if (firstList.pending) {
      const { timeoutMs = integerOr(consumerSetting(options.settings, method, "timeout"), DEFAULT_WAIT_MS), signal } =
        invocation.options;
      return firstList.wait(timeoutMs, signal).then(
        () => invoke(invocation),
        (error: unknown) => Promise.reject(callFailure(invocation, error)),
      );
    }
    let plan = plans.get(method);
    if (plan === undefined) {
      const setting = (key: string): string | undefined => directory.providers?.[0]?.settings(method).get(key);
      plan = { picker: new Picker(randomBalancer(method)), sticky: false, cluster: undefined, setting, list };
      plans.set(method, plan);
    }
    try {
      return failover(new Call(plan, invocation));
    } catch (error) {
      return Promise.reject(callFailure(invocation, error));
    }
  };
  return { invoke, close: () => firstList.release() };
}
