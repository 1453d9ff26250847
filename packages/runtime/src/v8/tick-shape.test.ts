import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { TickShape } from "./tick-shape.js";

test("what it holds is one of Node.js's tick records", async () => {
  const shape = new TickShape();
  await setImmediate();
  expect(Object.keys(shape.record)).toEqual(["callback", "args"]);
});
