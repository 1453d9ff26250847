/** The decisions that a cluster makes, each of which a user can take over. */
import type { Invocation, Result } from "../core/invoker.js";
import type { Provider } from "../directory/directory.js";

/** Narrows the providers that a call may reach. */
export interface Router {
  /** Balancers cache by a list's identity, so return the same array for the same outcome where you can. */
  route(providers: readonly Provider[], invocation: Invocation): readonly Provider[];
}

/** Chooses the provider for one attempt. */
export interface Balancer {
  /** `providers` has at least two entries. It is never modified, so its identity can key a cache. */
  pick(providers: readonly Provider[], invocation: Invocation): Provider;
  /** Hears of each attempt as it starts. The function that it returns is called when the attempt is over. */
  track?(provider: Provider, invocation: Invocation): (failed: boolean) => void;
}

/** One call, as a Cluster sees it. */
export interface ClusterCall {
  readonly invocation: Invocation;
  /** The providers that routing allows now, reachable or not. Throws an `RpcError` if there is none. */
  providers(): readonly Provider[];
  /** Asks the balancer, preferring reachable providers that this call has not tried. Throws as `providers` does. */
  pick(): Provider;
  /** Makes one attempt. It rejects if the framework fails; what the implementation threw is in the result. */
  attempt(provider: Provider): Promise<Result>;
  /** A setting of the called method by its Dubbo key, such as `forks`. */
  setting(key: string): string | undefined;
}

/** Decides which attempts a call makes. The service, the method and the addresses are added to its errors. */
export type Cluster = (call: ClusterCall) => Promise<Result>;

/** Combines what several groups returned. It gets at least two values, ordered by group name, and none is null. */
export type Merger<Value = never> = (values: Value[]) => unknown;

export const CLUSTER_NAMES = [
  "failover",
  "failfast",
  "failsafe",
  "failback",
  "forking",
  "broadcast",
  "available",
  "zone-aware",
  "mergeable",
] as const;

export const BALANCER_NAMES = [
  "random",
  "roundrobin",
  "leastactive",
  "shortestresponse",
  "adaptive",
  "consistenthash",
] as const;

export type ClusterName = (typeof CLUSTER_NAMES)[number];
export type BalancerName = (typeof BALANCER_NAMES)[number];
