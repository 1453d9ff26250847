import { totalWeight } from "./weights.js";

/** One of a few choices, by weight; the first if all weigh 0. */
export function drawWeighted<Choice extends { readonly weight: number }>(
  policy: readonly Choice[],
): Choice | undefined {
  if (policy.length > 1) {
    let left = Math.random() * totalWeight(policy);
    for (const choice of policy) {
      left -= choice.weight;
      if (left < 0) return choice;
    }
  }
  return policy[0];
}
