import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate } from "./generate.js";
import { partOf, SUITES } from "./java/suite.js";

/** Vitest's global set-up: writes test/gen/<suite> from each suite's API for the newest Dubbo. It needs no JVM. */
export async function setup(): Promise<void> {
  for (const suite of readdirSync(SUITES)) {
    const inputs = [...partOf(suite, "api", "3.3"), ...partOf(suite, "proto", "3.3")];
    if (inputs.length === 0) continue;
    const out = join(import.meta.dirname, "..", "gen", suite);
    const options = join(SUITES, suite, "codegen.json");
    try {
      await generate(inputs, out, existsSync(options) ? JSON.parse(readFileSync(options, "utf8")) : {});
    } catch (error) {
      // Only the tests that import this suite fail.
      const message = `Could not generate the suite ${suite}: ${error}`;
      rmSync(out, { recursive: true, force: true });
      mkdirSync(out, { recursive: true });
      writeFileSync(join(out, "index.ts"), `throw new Error(${JSON.stringify(message)});\n`);
    }
  }
}
