import type { Invocation } from "../core/invoker.js";
import type { Params } from "../core/url-params.js";
import { callSetting } from "../core/url-params.js";
import type { Provider, Zone } from "../directory/directory.js";
import { drawWeighted } from "../rules/draw-weighted.js";
import { noProvider } from "./call.js";
import type { Listing, Narrow } from "./listing.js";

export interface ListedZone extends Omit<Zone, "directory"> {
  readonly list: Listing;
}

/**
 * Lists the providers of one of several registries, as Dubbo's ZoneAwareClusterInvoker chooses it: a preferred
 * one, else one in the caller's zone, else one by weight. A registry with no reachable provider is passed over.
 * If `steady`, the draw stands for as long as it can, which sticky calls and hashing need.
 */
export function listZones(zones: readonly ListedZone[], settings: Params, steady: boolean): Listing {
  let drawn: ListedZone | undefined;
  return (invocation, narrow) => {
    const search = new Search(invocation, narrow);
    const wanted = callSetting(invocation, settings, "registry_zone");
    const found =
      search.first(zones.filter(({ preferred }) => preferred)) ??
      (wanted === undefined ? undefined : search.first(zones.filter(({ zone }) => zone === wanted)));
    if (found !== undefined) return found;
    if (wanted !== undefined && callSetting(invocation, settings, "registry_zone_force")?.toLowerCase() === "true") {
      return search.lastResort(`no registry is in the zone ${JSON.stringify(wanted)}`);
    }
    for (let left = zones; left.length > 0; ) {
      const zone = steady && drawn !== undefined && left === zones ? drawn : (drawWeighted(left) as ListedZone);
      const providers = search.first([zone]);
      if (providers !== undefined) {
        drawn = zone;
        return providers;
      }
      left = left.filter((other) => other !== zone);
    }
    return search.lastResort("there is no registry");
  };
}

class Search {
  readonly #invocation: Invocation;
  readonly #narrow: Narrow | undefined;
  #unreachable: readonly Provider[] | undefined;
  #error: unknown;

  constructor(invocation: Invocation, narrow: Narrow | undefined) {
    this.#invocation = invocation;
    this.#narrow = narrow;
  }

  /** The first of the zones' lists in which a provider is reachable. */
  first(zones: readonly ListedZone[]): readonly Provider[] | undefined {
    for (const zone of zones) {
      try {
        const providers = zone.list(this.#invocation, this.#narrow);
        if (providers.some((provider) => provider.available)) return providers;
        this.#unreachable ??= providers;
      } catch (error) {
        this.#error ??= error;
      }
    }
    return undefined;
  }

  /** Unreachable providers are still tried, so that the caller learns the real cause. */
  lastResort(reason: string): readonly Provider[] {
    if (this.#unreachable !== undefined) return this.#unreachable;
    throw this.#error ?? noProvider(reason);
  }
}
