import type { Invocation } from "../core/invoker.js";
import type { Provider } from "../directory/directory.js";
import type { Balancer } from "./policies.js";

/** How many unreachable providers one pick looks at to see whether they are back. */
const PROBES_PER_PICK = 2;

/** A list split by reachability. Keeping the split lets balancers cache by identity during an outage too. */
interface Split {
  readonly up: readonly Provider[];
  readonly down: readonly Provider[];
  probed: number;
}

/** Applies one method's balancer to the providers that are worth trying. */
export class Picker {
  readonly balancer: Balancer;
  readonly #splits = new WeakMap<readonly Provider[], Split>();

  constructor(balancer: Balancer) {
    this.balancer = balancer;
  }

  /** With none reachable it still picks one, so that the caller learns the real cause. */
  pick(providers: readonly Provider[], invocation: Invocation): Provider {
    if (providers.length === 1) return providers[0] as Provider;
    let split = this.#splits.get(providers);
    if (split !== undefined && anyBack(split)) {
      this.#splits.delete(providers);
      split = undefined;
    }
    const picked = this.#balance(split?.up ?? providers, invocation);
    if (picked.available) return picked;
    const up = providers.filter((provider) => provider.available);
    if (up.length === 0) return picked;
    this.#splits.set(providers, { up, down: providers.filter((provider) => !provider.available), probed: 0 });
    return this.#balance(up, invocation);
  }

  /** Prefers reachable to unreachable, and among those, untried to tried. */
  repick(providers: readonly Provider[], invocation: Invocation, tried: readonly Provider[]): Provider {
    const up = providers.filter((provider) => provider.available);
    const pool = up.length > 0 ? up : providers;
    const untried = pool.filter((provider) => !tried.includes(provider));
    return this.#balance(untried.length > 0 ? untried : pool, invocation);
  }

  #balance(providers: readonly Provider[], invocation: Invocation): Provider {
    const picked = providers.length === 1 ? providers[0] : this.balancer.pick(providers, invocation);
    if (typeof picked?.invoke !== "function") throw new TypeError("the balancer must return one of the providers");
    return picked;
  }
}

function anyBack(split: Split): boolean {
  const { down } = split;
  for (let left = Math.min(down.length, PROBES_PER_PICK); left > 0; left--) {
    if (down[split.probed]?.available) return true;
    split.probed = (split.probed + 1) % down.length;
  }
  return false;
}
