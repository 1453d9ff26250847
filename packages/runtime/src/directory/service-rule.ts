import type { Unwatch, UrlListKey } from "../registry/registry.js";
import type { Watches } from "../registry/watches.js";

/** A service as its rules name it. */
export type RuleScope = Omit<UrlListKey, "category"> & { readonly application: string };

export type RuleListener = (text: string | undefined, key: string) => void;

/** How a service's rules are named from Dubbo 2.7.3 and Admin 0.3 on [URL.getColonSeparatedKey]. */
export function ruleKey({ interfaceName, version, group }: Omit<RuleScope, "application">): string {
  return `${interfaceName}:${version}:${group}`;
}

/** How they were named before [URL.getEncodedServiceKey]. */
function olderRuleKey({ interfaceName, version, group }: RuleScope): string {
  return `${group && `${group}*`}${interfaceName}${version && `:${version}`}`;
}

/** Watches one kind of a service's rule. The one under the older key counts while there is none under the newer. */
export function watchServiceRule(watches: Watches, scope: RuleScope, suffix: string, listener: RuleListener): Unwatch {
  const keys = [ruleKey(scope), olderRuleKey(scope)].map((start) => `${start}.${suffix}`);
  const texts = new Map<string, string | undefined>();
  const stops = keys.map((key) =>
    watches.rule(key, (text) => {
      texts.set(key, text);
      const first = keys.find((one) => !texts.has(one) || texts.get(one) !== undefined);
      if (first === undefined) listener(undefined, key);
      else if (texts.has(first) && keys.indexOf(first) >= keys.indexOf(key)) listener(texts.get(first), first);
    }),
  );
  return () => {
    for (const stop of stops) stop();
  };
}
