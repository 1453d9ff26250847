import type { Method } from "../../core/service.js";
import type { Provider } from "../../directory/directory.js";
import type { Balancer } from "../policies.js";
import { totalWeight, WeightCache } from "./weights.js";

/** Smooth weighted round robin: weights 5, 1, 1 give a a b a c a a. */
export function roundRobinBalancer(method: Method): Balancer {
  // Credit belongs to the provider, so that the rotation goes on when the list changes.
  const credits = new WeakMap<Provider, { value: number }>();
  const creditOf = (provider: Provider): { value: number } => {
    const credit = credits.get(provider) ?? { value: 0 };
    credits.set(provider, credit);
    return credit;
  };
  const rotations = new WeightCache(method, (members) => ({
    total: totalWeight(members),
    members: members.map(({ provider, weight }) => ({ provider, weight, credit: creditOf(provider) })),
  }));
  return {
    pick(providers) {
      const { members, total } = rotations.get(providers);
      let best = members[0] as (typeof members)[number];
      for (const member of members) {
        member.credit.value += member.weight;
        if (member.credit.value > best.credit.value) best = member;
      }
      best.credit.value -= total;
      return best.provider;
    },
  };
}
