import { afterEach, expect, test, vi } from "vitest";
import { canRunJava } from "./require-java.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test("without a JDK it says so, and under CI that is an error", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  vi.stubEnv("PATH", import.meta.dirname).stubEnv("CI", "");
  expect(canRunJava()).toBe(false);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining("Not found: java, javac, mvn"));
  vi.stubEnv("CI", "true");
  expect(canRunJava).toThrow("need a JDK");
});
