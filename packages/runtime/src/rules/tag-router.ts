import type { Invocation } from "../core/invoker.js";
import type { ServiceUrl } from "../core/service-url.js";
import { callSetting } from "../core/url-params.js";
import { partition, perList, type Routed, type Router, subset } from "./provider-lists.js";

const TAG = "dubbo.tag";

/** One tag of a rule. */
export interface RuleTag {
  readonly name: string;
  readonly force: boolean;
  /** A tag that lists addresses exists even when no provider has one of them. */
  readonly byAddress: boolean;
  includes(provider: ServiceUrl): boolean;
}

/** A tag comes from the caller, so it only ever looks things up here, and adds nothing. */
interface TagIndex {
  readonly ruled: ReadonlyMap<string, { readonly providers: readonly Routed[]; readonly force: boolean }>;
  readonly published: ReadonlyMap<string, readonly Routed[]>;
  readonly untagged: readonly Routed[];
}

/** Dubbo's TagStateRouter. It works with no rule too: an untagged call never reaches a tagged provider. */
export function tagRouter(tags: readonly RuleTag[], consumer: ServiceUrl): Router {
  const indexOf = perList((providers) => buildIndex(providers, tags));
  const longest = tags.reduce((length, { name }) => Math.max(length, name.length), 0);
  return {
    route(providers, invocation) {
      const { ruled, published, untagged } = indexOf(providers);
      const tag = tagOf(invocation, consumer);
      if (tag === undefined) return untagged;
      const forced = callSetting(invocation, consumer.params, "dubbo.force.tag")?.toLowerCase() === "true";
      let group = ruled.get(tag);
      // `a|b|c` falls back to `a|b`, then to `a`.
      let end = forced ? 0 : tag.lastIndexOf("|", longest);
      for (; group === undefined && end > 0; end = tag.lastIndexOf("|", end - 1)) group = ruled.get(tag.slice(0, end));
      const tagged = group?.providers ?? published.get(tag) ?? [];
      return tagged.length > 0 || forced || group?.force ? tagged : untagged;
    },
  };
}

export function tagOf(invocation: Invocation, consumer: ServiceUrl): string | undefined {
  return callSetting(invocation, consumer.params, TAG);
}

function buildIndex(providers: readonly Routed[], tags: readonly RuleTag[]): TagIndex {
  const ruled = new Map<string, { providers: readonly Routed[]; force: boolean }>();
  for (const { name, force, byAddress, includes } of tags) {
    const before = ruled.get(name);
    const earlier = new Set(before?.providers);
    const members = subset(providers, (provider) => earlier.has(provider) || includes(provider.url));
    if (byAddress || members.length > 0)
      ruled.set(name, { providers: members, force: force || before?.force === true });
  }
  const taken = new Set([...ruled.values()].flatMap((group) => group.providers));
  const published = partition(providers, TAG);
  const free = new Set(published.get(""));
  return { ruled, published, untagged: subset(providers, (provider) => free.has(provider) && !taken.has(provider)) };
}
