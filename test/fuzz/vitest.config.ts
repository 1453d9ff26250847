/** `npm run fuzz`: the test files with a fast-check property; of those against Java, only the one for class files. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";
import { canRunJava } from "../harness/require-java.js";

const root = join(import.meta.dirname, "..", "..");
const include = ["packages/runtime/src", "packages/codegen/src", "test"]
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => `${folder}/${file}`))
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".test.ts") && !file.includes("node_modules"))
  .filter((file) => !file.startsWith("test/interop/") || (file.endsWith("/compiled-java.test.ts") && canRunJava()))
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
