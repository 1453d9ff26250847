import fc from "fast-check";
import { expect, test } from "vitest";
import { formatTimeout, parseTimeout } from "./grpc-timeout.js";

test("all six units are read, rounding up", () => {
  expect(["2H", "2M", "2S", "2m", "2001u", "1n", "0m"].map(parseTimeout)).toEqual([
    7_200_000, 120_000, 2000, 2, 3, 1, 0,
  ]);
});

test.each(["", "m", "5", "-5m", "5.5S", "5 m", "5h"])("%j is refused", (value) => {
  expect(() => parseTimeout(value)).toThrow("is not a number and a unit");
});

test("a timeout is written in eight digits at most, and never shortened", () => {
  fc.assert(
    fc.property(fc.double({ min: 1, max: 1e14, noNaN: true }), (timeoutMs) => {
      expect(formatTimeout(timeoutMs)).toMatch(/^\d{1,8}[mSH]$/);
      expect(parseTimeout(formatTimeout(timeoutMs))).toBeGreaterThanOrEqual(timeoutMs);
      expect(parseTimeout(formatTimeout(timeoutMs))).toBeLessThanOrEqual(timeoutMs * 1.0001 + 1);
    }),
    { seed: 7 },
  );
  expect(formatTimeout(Number.POSITIVE_INFINITY)).toBe("99999999H");
});
