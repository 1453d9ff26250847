/** `npm run test:conformance`: suites and peers that others wrote. README.md says what it needs. */
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  root: join(import.meta.dirname, "..", ".."),
  resolve: base.resolve,
  test: {
    include: ["test/conformance/*.test.ts"],
    // The Connect suite keeps both cores busy, and its cases have deadlines.
    maxWorkers: 1,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    setupFiles: base.test.setupFiles,
    globalSetup: "test/conformance/install-tools.ts",
  },
});
