import type { ClusterEvent } from "../core/cluster-event.js";
import type { Logger } from "../core/logger.js";
import type { Params } from "../core/url-params.js";
import type { OutlierDetectionOptions } from "./outliers/options.js";
import type { Balancer, BalancerName, Cluster, ClusterName, Merger, Router } from "./policies.js";
import type { RetryBudgetOptions } from "./retry-budget.js";

/** Values given here outrank every setting. Names are read from the settings, where rules can replace them. */
export interface MethodPolicies {
  readonly cluster?: ClusterName | Cluster | undefined;
  readonly loadbalance?: BalancerName | Balancer | undefined;
  readonly merger?: boolean | string | Merger | undefined;
}

export interface ClusterOptions extends MethodPolicies {
  /** By a method's TypeScript name. */
  readonly methods?: Readonly<Record<string, MethodPolicies | undefined>> | undefined;
  /** They run in order, after the registry's rules. */
  readonly routers?: readonly Router[] | undefined;
  /** Any of the client's methods, to be called when the real call fails. */
  readonly fallback?: object | undefined;
  /** The consumer's own, under Dubbo's keys; those of a method are `<method>.<key>`. */
  readonly settings: Params;
  readonly outlierDetection?: OutlierDetectionOptions | false | undefined;
  readonly retryBudget?: RetryBudgetOptions | false | undefined;
  readonly logger: Logger;
  /** Names the service in the log. */
  readonly serviceKey?: string | undefined;
  readonly onEvent?: ((event: ClusterEvent) => void) | undefined;
}
