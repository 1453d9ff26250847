import fc from "fast-check";
import { expect, test } from "vitest";
import { compareVersions, inRange } from "./versions.js";

const ASCENDING =
  "1-alpha-1 1-a2 1-beta 1-M3 1-rc1 1-SNAPSHOT 1 1-sp 1-jre 1.0.1 1.2 1.10 2.0.0.RELEASE 20240101".split(" ");

test("versions are in Maven's order", () => {
  expect(ASCENDING.toReversed().sort(compareVersions)).toEqual(ASCENDING);
  expect(["1.0.0", "1.Final", "1.0-GA"].map((each) => compareVersions(each, "1"))).toEqual([0, 0, 0]);
});

test("the order is total", () => {
  const part = fc.constantFrom("0", "1", "10", "rc", "SNAPSHOT", "sp", "x", "Final");
  const version = fc.array(part, { maxLength: 3 }).map((parts) => ["1", ...parts].join("."));
  fc.assert(
    fc.property(version, version, version, (...versions) => {
      const [a, b, c] = versions.sort(compareVersions);
      expect(compareVersions(a, b) + compareVersions(b, a)).toBe(0);
      expect(compareVersions(a, c)).toBeLessThanOrEqual(0);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  ["[1.0,2.0)", "1 1.5"],
  ["(1.0, 2.0]", "1.5 2"],
  ["[1.5]", "1.5"],
  ["(,1.0],[2.0,)", "0.9 1 2 3"],
])("%s holds %s", (range, expected) => {
  expect(["0.9", "1", "1.5", "2", "3"].filter((each) => inRange(each, range)).join(" ")).toBe(expected);
});
