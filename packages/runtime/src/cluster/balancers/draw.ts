import { totalWeight } from "./weights.js";

/** One of a few choices, by weight; the first if all weigh 0. */
export function drawWeighted<Choice extends { readonly weight: number }>(
  choices: readonly Choice[],
): Choice | undefined {
  if (choices.length > 1) {
    let left = Math.random() * totalWeight(choices);
    for (const choice of choices) {
      left -= choice.weight;
      if (left < 0) return choice;
    }
  }
  return choices[0];
}
