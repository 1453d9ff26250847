import { onTestFinished } from "vitest";

/** Makes `Math.random` repeatable until the test ends. */
export function seedRandom() {
  const { random } = Math;
  let state = 20_880;
  Math.random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  onTestFinished(() => {
    Math.random = random;
  });
}
