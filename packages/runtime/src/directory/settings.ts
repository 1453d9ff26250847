import { MAX_TIMER_MS } from "../async/timers.js";
import type { Method } from "../core/service.js";
import { type Params, publishedSetting } from "../core/url-params.js";
import type { MethodSettings } from "./directory.js";

/** Where a setting may come from, the strongest first. */
export interface SettingSources {
  readonly override: Params;
  readonly consumer: Params;
  readonly provider: Params;
}

const DEFAULT_WEIGHT = 100;
/** A weight is an `int` in Java. */
const MAX_WEIGHT = 2 ** 31 - 1;

/** These describe the provider, so the consumer's values of the same name mean something else. */
const PROVIDER_KEYS = new Set(["group", "version", "release", "dubbo", "methods", "timestamp", "dubbo.tag"]);

/** A setting of the whole service. */
export function serviceSetting({ override, consumer, provider }: SettingSources, key: string): string | undefined {
  return (
    override.get(key) ?? (PROVIDER_KEYS.has(key) ? undefined : consumer.get(key)) ?? publishedSetting(provider, key)
  );
}

/** A method's setting from any source outranks the service's from every source, as in `ServiceAddressURL`. */
export function methodSettings(sources: SettingSources, method: Method): MethodSettings {
  // Java's stubs lower the first letter of a protobuf method, and settings may use either spelling.
  const lowered = method.name.charAt(0).toLowerCase() + method.name.slice(1);
  const names = method.format === "proto" ? [method.name, lowered] : [method.name];
  const get = (key: string): string | undefined => {
    for (const source of [sources.override, sources.consumer, sources.provider]) {
      for (const name of names) {
        const value = source.get(`${name}.${key}`);
        if (value !== undefined) return value;
      }
    }
    return serviceSetting(sources, key);
  };
  const timeoutMs = Number(get("timeout"));
  const weight = Number.parseInt(get("weight") ?? "", 10);
  return {
    timeoutMs: timeoutMs > 0 ? Math.min(timeoutMs, MAX_TIMER_MS) : undefined,
    oneway: get("oneway") === "true" || get("return") === "false",
    weight: Number.isNaN(weight) ? DEFAULT_WEIGHT : Math.min(Math.max(weight, 0), MAX_WEIGHT),
    get,
  };
}
