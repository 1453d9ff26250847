import type { Method } from "../../core/service.js";
import type { Provider } from "../../directory/directory.js";
import { integerOr } from "../settings.js";

const DEFAULT_WARMUP_MS = 600_000;
const FASTEST_REFRESH_MS = 10;
const SLOWEST_REFRESH_MS = 5000;

/** The weights of a list of providers, lowered for those that are warming up. */
export interface Weights {
  readonly values: readonly number[];
  readonly total: number;
  /** When warm-up will have moved a weight; undefined if every provider is warm. */
  readonly staleAt: number | undefined;
}

/** Follows Dubbo's AbstractLoadBalance. If every weight is 0, all count the same. */
export function weigh(providers: readonly Provider[], method: Method): Weights {
  const now = Date.now();
  let refreshMs = Number.POSITIVE_INFINITY;
  const values = providers.map((provider) => {
    const settings = provider.settings(method);
    const { weight } = settings;
    if (!(weight > 0)) return 0;
    const startedAt = integerOr(provider.url.params.get("timestamp"), 0);
    const warmupMs = integerOr(settings.get("warmup"), DEFAULT_WARMUP_MS);
    const uptimeMs = now - startedAt;
    if (startedAt <= 0 || warmupMs <= 0 || uptimeMs >= warmupMs) return weight;
    refreshMs = Math.min(refreshMs, warmupMs / weight, SLOWEST_REFRESH_MS);
    return Math.max(1, Math.trunc(uptimeMs / (warmupMs / weight)));
  });
  const total = values.reduce((sum, value) => sum + value, 0);
  const staleAt = Number.isFinite(refreshMs) ? now + Math.max(refreshMs, FASTEST_REFRESH_MS) : undefined;
  return total > 0 ? { values, total, staleAt } : { values: values.fill(1), total: values.length, staleAt };
}

/** Keeps what a balancer derives from each list's weights, until warm-up changes them. */
export class WeightCache<Derived> {
  readonly #entries = new WeakMap<readonly Provider[], { derived: Derived; staleAt: number | undefined }>();
  readonly #method: Method;
  readonly #derive: (weights: Weights) => Derived;

  constructor(method: Method, derive: (weights: Weights) => Derived) {
    this.#method = method;
    this.#derive = derive;
  }

  get(providers: readonly Provider[]): Derived {
    let entry = this.#entries.get(providers);
    if (entry === undefined || (entry.staleAt !== undefined && Date.now() >= entry.staleAt)) {
      const weights = weigh(providers, this.#method);
      entry = { derived: this.#derive(weights), staleAt: weights.staleAt };
      this.#entries.set(providers, entry);
    }
    return entry.derived;
  }
}
