/** `npm run test:servers`: the tests that need a server program on the PATH, or that start many JVMs. */
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  root: join(import.meta.dirname, "..", ".."),
  resolve: base.resolve,
  test: {
    include: ["test/servers/*.test.ts"],
    maxWorkers: 1,
    testTimeout: 180_000,
    hookTimeout: 400_000,
    setupFiles: [base.test?.setupFiles ?? [], "test/harness/fresh-ports.ts"].flat(),
    globalSetup: "test/harness/generate-suites.ts",
  },
});
