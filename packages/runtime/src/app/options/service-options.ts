/** The options of consumed and provided services. Each outranks the same option of the app. */

import type { OutlierDetectionOptions } from "../../cluster/outliers/options.js";
import type { Balancer, BalancerName, Cluster, ClusterName, Merger, Router } from "../../cluster/policies.js";
import type { RetryBudgetOptions } from "../../cluster/retry-budget.js";
import type { HttpRoute } from "../../core/http-route.js";
import type { SerializationName } from "../../core/serialization-names.js";
import type { Filter } from "../../filters/filter.js";
import type { PublishOptions, SubscribeOptions } from "../discovery/options.js";

/** The scheme of a provider's URL. */
export type Protocol = "dubbo" | "tri" | "rest";

/** The settings of a method that a provider may publish for its consumers, who may override them. */
export interface SuggestedOptions {
  /** For each attempt. Default: the provider's setting, or else 1,000 for dubbo and 3,000 for Triple. */
  readonly timeoutMs?: number | undefined;
  /** Attempts after the first. Default 2. */
  readonly retries?: number | undefined;
  /** Default `failover`. */
  readonly cluster?: ClusterName | undefined;
  /** Default `random`. */
  readonly loadbalance?: BalancerName | undefined;
  /** Keeps calling one provider for as long as it answers. */
  readonly sticky?: boolean | undefined;
  /** How many providers the `forking` cluster calls. Default 2. */
  readonly forks?: number | undefined;
  /** Points for each provider on the `consistenthash` ring. Default 160. */
  readonly hashNodes?: number | undefined;
  /** The positions of the arguments that `consistenthash` reads. Default `[0]`. */
  readonly hashArguments?: readonly number[] | undefined;
  /** The call resolves once it is sent, and the provider does not reply. */
  readonly oneway?: boolean | undefined;
  /** Further settings under Dubbo's own keys, such as `executes`. All but secrets are published in the registry. */
  readonly parameters?: Readonly<Record<string, string>> | undefined;
}

/** What a consumer may set for a method. */
export interface MethodOptions extends Omit<SuggestedOptions, "cluster" | "loadbalance"> {
  /** Default `failover`. */
  readonly cluster?: ClusterName | Cluster | undefined;
  /** Default `random`. */
  readonly loadbalance?: BalancerName | Balancer | undefined;
  /** Starts a second attempt if the first has not ended by then. Only for a method that may run twice. */
  readonly hedgeDelayMs?: number | undefined;
  /** Dubbo's `mock`, such as `fail:return null` or `force:throw`. */
  readonly mock?: string | boolean | undefined;
  /** Calls every group that `group` names, and combines their results. */
  readonly merger?: boolean | string | Merger | undefined;
}

/** Which arguments of a method are callbacks. A provider publishes them; a consumer needs them only for a bare URL. */
export interface CallbackOptions {
  /** The positions of the arguments that stay with the consumer, for the provider to call. Dubbo's `callback = true`. */
  readonly callbackArguments?: readonly number[] | undefined;
  /** The positions of the arguments that take such an object back. Dubbo's `callback = false`. */
  readonly releaseArguments?: readonly number[] | undefined;
}

interface SharedOptions {
  readonly group?: string | undefined;
  readonly version?: string | undefined;
  /** Dubbo's `dubbo.tag`: the tag that a provider carries, or that a consumer asks for. */
  readonly tag?: string | undefined;
  /**
   * The formats for Java methods, the preferred one first. A consumer's default is what its provider prefers. A
   * provider's default is to take all, and to ask Dubbo 3.2 and later for fastjson2. It always takes hessian2.
   */
  readonly serialization?: SerializationName | readonly SerializationName[] | undefined;
  /** How many callbacks of one interface a connection may have. Dubbo's `callbacks`. Default: the provider's, or 1. */
  readonly maxCallbacks?: number | undefined;
  /** The first is outermost. A service's filters run inside the app's. */
  readonly filters?: readonly Filter[] | undefined;
}

/** The options that `consume` shares with the app's `consumer`. */
export interface ConsumerOptions extends SharedOptions, MethodOptions, SubscribeOptions {
  /** Whether `start()` fails when there is no provider. Default true. */
  readonly check?: boolean | undefined;
  /** Calls only providers that speak this. Default: dubbo and tri, and rest while there is no other. */
  readonly protocol?: Protocol | readonly Protocol[] | undefined;
  /** `dubbox` for providers of that fork, whose requests differ. Default `dubbo`. */
  readonly dialect?: "dubbo" | "dubbox" | undefined;
  /** By default a service that this app provides is called in process, unless `url` is set. */
  readonly scope?: "local" | "remote" | undefined;
  /** They run after the registry's rules. A service's routers run after the app's. */
  readonly routers?: readonly Router[] | undefined;
  /** Leaves out providers that hang, fail or lag. On by default. */
  readonly outlierDetection?: OutlierDetectionOptions | false | undefined;
  /** Limits the retries that fail, and the hedges. On by default. */
  readonly retryBudget?: RetryBudgetOptions | false | undefined;
  /** Never falls back to untagged providers. */
  readonly forceTag?: boolean | undefined;
  /** Prefers the registry of this zone. */
  readonly zone?: string | undefined;
  /** Never falls back to another zone. */
  readonly forceZone?: boolean | undefined;
}

export interface ConsumeOptions<Client = Record<string, unknown>> extends ConsumerOptions {
  /** Calls these addresses instead of asking the registry: `dubbo://host:20880`, `tri+dns://name:50051`. */
  readonly url?: string | readonly string[] | undefined;
  /** The name on the wire and in the registry, if it is not the descriptor's. */
  readonly interface?: string | undefined;
  /** Answers the calls that the framework fails. */
  readonly fallback?: Partial<Client> | undefined;
  readonly methods?: { readonly [Name in keyof Client]?: (MethodOptions & CallbackOptions) | undefined } | undefined;
}

/** The options that `provide` shares with the app's `provider`. */
export interface ProviderOptions extends SharedOptions, SuggestedOptions, PublishOptions {
  /** The protocols to register. Default: dubbo and tri, where they are served and can carry the service. */
  readonly protocol?: Protocol | readonly Protocol[] | undefined;
  /** This provider's share of the calls. Default 100. */
  readonly weight?: number | undefined;
  /** The share grows to `weight` over this time. Default 600,000. */
  readonly warmupMs?: number | undefined;
  /**
   * Class names, or their beginnings, that Java consumers load although the interface does not mention them, as in
   * their `serialize.allowlist`. They see any other undeclared exception as a `RuntimeException`.
   */
  readonly allowedExceptions?: readonly string[] | undefined;
  /** Refuses callers who lack this token, which the registry hands out; true makes a random one. */
  readonly token?: string | boolean | undefined;
}

export interface ProvideOptions<Server = Record<string, unknown>> extends ProviderOptions {
  /** The name on the wire and in the registry, if it is not the descriptor's. */
  readonly interface?: string | undefined;
  /** Routes in place of the generated ones. False keeps a method, or the whole service, off HTTP. */
  readonly http?:
    | false
    | { readonly [Name in keyof Server]?: HttpRoute | readonly HttpRoute[] | false | undefined }
    | undefined;
  readonly methods?: { readonly [Name in keyof Server]?: (SuggestedOptions & CallbackOptions) | undefined } | undefined;
}
