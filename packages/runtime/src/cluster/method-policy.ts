import type { Method } from "../core/service.js";
import { integerOr, isOn, type Params } from "../core/url-params.js";
import type { Directory } from "../directory/directory.js";
import type { ClusterOptions } from "./options.js";
import type { Balancer, Cluster, Merger } from "./policies.js";

/** What options, rules and providers have chosen for one method. A name may be any text that a peer published. */
export interface MethodPolicy {
  readonly method: Method;
  readonly cluster: string | Cluster;
  readonly loadbalance: string | Balancer;
  readonly sticky: boolean;
  readonly hedgeDelayMs: number | undefined;
  readonly merger: string | Merger | undefined;
  readonly mock: string | undefined;
  readonly fallback: ((...args: unknown[]) => unknown) | undefined;
  setting(key: string): string | undefined;
}

export function readPolicy(directory: Directory, options: ClusterOptions, method: Method): MethodPolicy {
  // A provider has no say in `mock` and `merger`, as in Java, nor in hedging.
  const own = (key: string): string | undefined =>
    directory.overridden?.(method, key) ?? consumerSetting(options.settings, method, key);
  const first = directory.providers?.[0]?.settings(method);
  const setting = first === undefined ? own : (key: string) => first.get(key);
  const forMethod = options.methods?.[method.localName];
  const cluster = forMethod?.cluster ?? options.cluster;
  const loadbalance = forMethod?.loadbalance ?? options.loadbalance;
  const merger = forMethod?.merger ?? options.merger;
  const fallback = fallbackOf(options.fallback, method);
  const mock = own("mock") ?? String(fallback !== undefined);
  const hedgeDelayMs = integerOr(own("hedge.delay"), 0);
  return {
    method,
    hedgeDelayMs: hedgeDelayMs > 0 ? hedgeDelayMs : undefined,
    cluster: typeof cluster === "function" ? cluster : (setting("cluster") ?? cluster ?? "failover"),
    loadbalance: typeof loadbalance === "object" ? loadbalance : (setting("loadbalance") ?? loadbalance ?? "random"),
    sticky: setting("sticky") === "true",
    merger: typeof merger === "function" ? merger : unlessOff(own("merger") ?? merger?.toString()),
    mock: unlessOff(mock),
    fallback,
    setting,
  };
}

/** A generic client's fallback has `$invoke`, whatever method the call is for. */
function fallbackOf(fallback: object | undefined, { wireName, localName }: Method): MethodPolicy["fallback"] {
  const implementation: unknown = fallback && Reflect.get(fallback, wireName ?? localName);
  return typeof implementation === "function" ? implementation.bind(fallback) : undefined;
}

/** Dubbo has several ways to say that a setting is off. */
function unlessOff(setting: string | undefined): string | undefined {
  const text = setting?.trim();
  return isOn(text) ? text : undefined;
}

function consumerSetting(settings: Params, method: Method, key: string): string | undefined {
  return settings.get(`${method.name}.${key}`) ?? settings.get(`${method.localName}.${key}`) ?? settings.get(key);
}
