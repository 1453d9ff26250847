/** `npm run test:java-wide`: the tests against more versions and set-ups of Java Dubbo than `npm test` has time for. */
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  root: join(import.meta.dirname, "..", ".."),
  resolve: base.resolve,
  test: {
    include: ["test/java-wide/*.test.ts"],
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 400_000,
    setupFiles: [base.test?.setupFiles ?? [], "test/harness/fresh-ports.ts"].flat(),
    globalSetup: "test/harness/generate-suites.ts",
  },
});
