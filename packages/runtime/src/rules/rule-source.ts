import type { Logger } from "../core/logger.js";
import type { ServiceUrl } from "../core/service-url.js";
import { urlListParser } from "../core/url-list.js";

/** A service as its rules name it. An empty group or version means none. */
export interface RuleScope {
  readonly interfaceName: string;
  readonly group: string;
  readonly version: string;
  readonly application: string;
}

export type Unwatch = () => void;

type RuleUrlList = RuleScope & { readonly category: "routers" | "configurators" };

/** Where rules are kept. A listener hears the present state, perhaps at once, and then each change. */
export interface RuleSource {
  readonly watches: {
    rule(key: string, listener: (text: string | undefined) => void): Unwatch;
    urls(list: RuleUrlList, listener: (urls: readonly string[]) => void): Unwatch;
  };
  readonly logger: Logger;
}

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
export function watchServiceRule(
  { watches }: RuleSource,
  scope: RuleScope,
  suffix: string,
  listener: RuleListener,
): Unwatch {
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

/** The rules under an interface, less the copies that Dubbo Admin makes of newer rules for 2.6 [RegistryDirectory]. */
export function watchRuleUrls(
  { watches, logger }: RuleSource,
  list: RuleUrlList,
  listener: (urls: readonly ServiceUrl[]) => void,
): Unwatch {
  const parse = urlListParser(list, logger);
  return watches.urls(list, (texts) => listener(parse(texts).filter((url) => !url.params.get("compatible_config"))));
}
