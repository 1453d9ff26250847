import type { Logger } from "../core/logger.js";
import {
  BALANCER_NAMES,
  type Balancer,
  type BalancerName,
  CLUSTER_NAMES,
  type Cluster,
  type ClusterName,
  type Merger,
  type Router,
} from "./policies.js";
import type { ConsumerSettings } from "./settings.js";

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
  readonly settings: ConsumerSettings;
  readonly logger: Logger;
}

/** Refuses a name of the user's own that nothing answers to. */
export function checkNames(settings: ConsumerSettings): void {
  for (const [key, value] of settings) {
    const option = key.slice(key.lastIndexOf(".") + 1);
    if (option !== "cluster" && option !== "loadbalance") continue;
    const names: readonly string[] = option === "cluster" ? CLUSTER_NAMES : BALANCER_NAMES;
    if (!names.includes(value)) {
      throw new TypeError(`${key} must be one of ${names.join(", ")}, not ${JSON.stringify(value)}`);
    }
  }
}
