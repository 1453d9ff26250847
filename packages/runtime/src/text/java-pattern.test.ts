import { Script } from "node:vm";
import { expect, test, vi } from "vitest";
import { compileJavaPattern } from "./java-pattern.js";

const CASES = [
  ["a|ab", "ab", "abc"],
  ["\\d{3}\\-\\p{Upper}+", "123-AB", "123-ab"],
  ["[\\p{Alnum}_\\-]+", "a_1-", "a b"],
  ["[\\u4e00-\\u9fa5]+", "订单", "order"],
  ["\\p{IsHan}\\p{L}", "订a", "aa"],
  ["\\Qa.b\\E]", "a.b]", "axb]"],
  ["\\\\1", "\\1", "1"],
  [".", "😀", "\n"],
];

test.each(CASES)("%s matches whole strings, with or without backtracking", (pattern, good, bad) => {
  for (const matches of [compileJavaPattern(pattern), compileJavaPattern(`(?!never)(?:${pattern})`)]) {
    expect([matches(good), matches(bad), matches(`${good}\n`)]).toEqual([true, false, false]);
  }
});

test.each(["ab", "(?=a)ab"])("%s takes flags, inline too", (pattern) => {
  expect(compileJavaPattern(pattern)("AB")).toBe(false);
  expect(compileJavaPattern(pattern, "i")("AB")).toBe(true);
  expect(compileJavaPattern(`(?i)${pattern}`)("AB")).toBe(true);
});

test("nested repetition is linear, and backtracking is cut off", () => {
  expect(compileJavaPattern("(a+)+b")("a".repeat(5000))).toBe(false);
  expect(() => compileJavaPattern("(a+)+\\1b")("a".repeat(60))).toThrow("took too long");
});

test.each(["(", "[a-z&&[^b]]", "a".repeat(2001), "(a{1000}){1000}"])("refuses pattern %#", (pattern) => {
  expect(() => compileJavaPattern(pattern)).toThrow(/^the regular expression ".*" cannot be used: /);
});

test("a match that was cut off only because the process stalled is made again", () => {
  const matches = compileJavaPattern("(?=a)ab");
  const run = vi.spyOn(Script.prototype, "runInContext").mockImplementationOnce(() => {
    throw new Error("Script execution timed out");
  });
  expect([matches("ab"), run.mock.calls.length > 1]).toEqual([true, true]);
  run.mockRestore();
});
