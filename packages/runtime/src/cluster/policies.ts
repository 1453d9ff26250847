/** The three decisions that a cluster makes, each of which a user can take over. */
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
  /** Makes one attempt. `signal` ends it, in place of the call's own. */
  attempt(provider: Provider, signal?: AbortSignal): Promise<Result>;
  /** A setting of the called method by its Dubbo key, such as `forks`. */
  setting(key: string): string | undefined;
}

/** Decides which attempts a call makes. The service, the method and the addresses are added to its errors. */
export type Cluster = (call: ClusterCall) => Promise<Result>;

export type ClusterName =
  "failover" | "failfast" | "failsafe" | "failback" | "forking" | "broadcast" | "available" | "zone-aware";

export type BalancerName = "random" | "roundrobin" | "leastactive" | "shortestresponse" | "adaptive" | "consistenthash";
