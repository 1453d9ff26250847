import type { Method } from "../../core/service.js";
import { integerOr } from "../../core/url-params.js";
import type { Provider } from "../../directory/directory.js";

const DEFAULT_WARMUP_MS = 600_000;
const FASTEST_REFRESH_MS = 100;
const SLOWEST_REFRESH_MS = 5000;

export interface Weighted {
  readonly provider: Provider;
  /** Above 0, and lowered while the provider warms up. */
  readonly weight: number;
}

interface Entry<Derived> {
  readonly derived: Derived;
  /** When warm-up will have moved a weight; undefined if every provider is warm. */
  readonly staleAt: number | undefined;
}

/**
 * Keeps what a balancer derives from each list's weights, until warm-up changes them.
 * Providers of weight 0 are left out, unless all are such: then they count the same.
 */
export class WeightCache<Derived> {
  readonly #entries = new WeakMap<readonly Provider[], Entry<Derived>>();
  readonly #method: Method;
  readonly #derive: (members: Weighted[]) => Derived;

  constructor(method: Method, derive: (members: Weighted[]) => Derived) {
    this.#method = method;
    this.#derive = derive;
  }

  get(providers: readonly Provider[]): Derived {
    let entry = this.#entries.get(providers);
    if (entry === undefined || (entry.staleAt !== undefined && Date.now() >= entry.staleAt)) {
      entry = this.#weigh(providers);
      this.#entries.set(providers, entry);
    }
    return entry.derived;
  }

  /** Follows Dubbo's AbstractLoadBalance. */
  #weigh(providers: readonly Provider[]): Entry<Derived> {
    const now = Date.now();
    let refreshMs = Number.POSITIVE_INFINITY;
    const members: Weighted[] = [];
    for (const provider of providers) {
      const settings = provider.settings(this.#method);
      let { weight } = settings;
      if (weight <= 0) continue;
      const warmupMs = integerOr(settings.get("warmup"), DEFAULT_WARMUP_MS);
      const uptimeMs = now - integerOr(provider.url.params.get("timestamp"), Number.NEGATIVE_INFINITY);
      if (warmupMs > 0 && uptimeMs < warmupMs) {
        refreshMs = Math.min(refreshMs, warmupMs / weight, SLOWEST_REFRESH_MS);
        weight = Math.max(1, Math.trunc(uptimeMs / (warmupMs / weight)));
      }
      members.push({ provider, weight });
    }
    return {
      derived: this.#derive(members.length > 0 ? members : providers.map((provider) => ({ provider, weight: 1 }))),
      staleAt: Number.isFinite(refreshMs) ? now + Math.max(refreshMs, FASTEST_REFRESH_MS) : undefined,
    };
  }
}

export function totalWeight(members: readonly { readonly weight: number }[]): number {
  return members.reduce((sum, { weight }) => sum + weight, 0);
}
