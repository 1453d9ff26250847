import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import config from "../../vitest.config.js";
import { run } from "./run.js";
import { hasStackTrace } from "./stack-traces.js";

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

test.each([
  [new Error("boom").stack, true],
  [`warn threw err=${JSON.stringify(new Error("boom").stack)}`, true],
  ["java.lang.Error: boom\n\tat a.B.c(B.java:7)\n", true],
  ["Error: boom\n    at new Promise (<anonymous>)", true],
  ["no provider at 127.0.0.1:20880", false],
  ["refused\n  at most 256 letters", false],
])("text %#: a stack trace is told from other text", (text, expected) => {
  expect(hasStackTrace(text)).toBe(expected);
});

test("with the project's setup, the tests that print a stack trace fail, and no others", async () => {
  const root = mkdtempSync(join(tmpdir(), "dubbo-ts-traces-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const settings = { globals: true, setupFiles: config.test.setupFiles.map(fromRoot) };
  writeFileSync(join(root, "vitest.config.mjs"), `export default ${JSON.stringify({ test: settings })};`);
  writeFileSync(
    join(root, "a.test.js"),
    `test("console", () => console.warn(new Error("boom")));
     test("stderr", () => void process.stderr.write(new Error("boom").stack));
     test("plain", () => console.warn("boom"));`,
  );
  const report = join(root, "report.json");
  const args = [fromRoot("node_modules/vitest/vitest.mjs"), "run", "--root", root, "--reporter=json"];
  await expect(run(process.execPath, [...args, `--outputFile=${report}`])).rejects.toThrow();
  const [{ assertionResults }] = JSON.parse(readFileSync(report, "utf8")).testResults;
  const failed = { status: "failed", failureMessages: [expect.stringContaining("A stack trace was printed")] };
  expect(assertionResults).toMatchObject([failed, failed, { status: "passed" }]);
});
