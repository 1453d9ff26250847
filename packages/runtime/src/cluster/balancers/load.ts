import type { Provider } from "../../directory/directory.js";
import type { Weighted } from "./weights.js";

/** The weight of the newest attempt in the moving averages. */
const SMOOTHING = 0.2;

/** What this consumer has seen of one method at one provider. */
export class Load {
  active = 0;
  /** A moving average over successful attempts; 0 before the first. */
  latencyMs = 0;
  /** A moving average, from 0 to 1. */
  failureRate = 0;
  /** When an attempt last began or ended, on the scale of `performance.now()`. */
  seenAt = 0;

  /** Forgets the averages if they are older than `maxAgeMs`, so that a provider that was slow gets another chance. */
  expire(now: number, maxAgeMs: number): this {
    if (this.active === 0 && now - this.seenAt > maxAgeMs) this.latencyMs = this.failureRate = 0;
    return this;
  }
}

export class Loads {
  readonly #loads = new WeakMap<Provider, Load>();

  attach(members: readonly Weighted[]): (Weighted & { readonly load: Load })[] {
    return members.map(({ provider, weight }) => ({ provider, weight, load: this.#of(provider) }));
  }

  #of(provider: Provider): Load {
    let load = this.#loads.get(provider);
    if (load === undefined) {
      load = new Load();
      this.#loads.set(provider, load);
    }
    return load;
  }

  readonly track = (provider: Provider): ((failed: boolean) => void) => {
    const load = this.#of(provider);
    const startedAt = performance.now();
    load.active++;
    load.seenAt = startedAt;
    return (failed) => {
      load.active--;
      load.seenAt = performance.now();
      load.failureRate += SMOOTHING * (Number(failed) - load.failureRate);
      if (!failed)
        load.latencyMs += (load.latencyMs === 0 ? 1 : SMOOTHING) * (load.seenAt - startedAt - load.latencyMs);
    };
  };
}
