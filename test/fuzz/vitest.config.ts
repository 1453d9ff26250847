/** `npm run fuzz`: every test file that has a fast-check property and needs no JVM. See docs/limits.md. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

const root = join(import.meta.dirname, "..", "..");
const include = ["packages/runtime/src", "packages/codegen/src", "test"]
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => `${folder}/${file}`))
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".test.ts") && !/^test\/interop\/|node_modules/.test(file))
  .filter((file) => /\bfc\.assert\(|\bfuzz\(/.test(readFileSync(join(root, file), "utf8")));

export default defineConfig({
  root,
  resolve: base.resolve,
  test: {
    include,
    maxWorkers: 2,
    testTimeout: 0,
    setupFiles: "test/fuzz/long-run.ts",
    globalSetup: "test/harness/generate-suites.ts",
  },
});
