import { afterEach, expect, test, vi } from "vitest";
import { createDefaultLogger } from "./default-logger.js";

afterEach(() => vi.useRealTimers());

function capture() {
  const lines = [];
  return { lines, logger: createDefaultLogger("shop", (line) => lines.push(line)) };
}

test("prints only warnings and errors, and a peer's text stays on its line", () => {
  const { lines, logger } = capture();
  logger.debug({}, "hidden");
  logger.info({}, "hidden");
  logger.error({ cause: 'a"\nb', absent: undefined }, "bad\n\u001b[2Jname");
  expect(lines).toEqual([String.raw`dubbo-ts error [shop] bad\u000a\u001b[2Jname cause="a\"\nb"`]);
});

test("counts repeats instead of printing them", () => {
  vi.useFakeTimers();
  const { lines, logger } = capture();
  for (let index = 0; index < 100; index++) logger.warn({ index }, "again");
  expect(lines).toHaveLength(3);
  vi.advanceTimersByTime(10_000);
  logger.warn({}, "again");
  expect(lines.slice(3)).toEqual(["dubbo-ts warn [shop] 97 more times: again", "dubbo-ts warn [shop] again"]);
});
