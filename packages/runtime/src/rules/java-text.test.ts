import { expect, test } from "vitest";
import { javaText } from "./java-text.js";

test("shared parts are printed each time, up to a bound", () => {
  const pair = [1, 2];
  expect(javaText([pair, pair], undefined)).toBe("[[1, 2], [1, 2]]");
  let tree = [];
  for (let level = 0; level < 14; level++) tree = new Array(10).fill(tree);
  expect(javaText(tree, undefined).length).toBeLessThan(2 ** 20);
});
