/** The first half of `npm run test:runtimes`: one program, run by each runtime. */
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  root: join(import.meta.dirname, "..", ".."),
  resolve: base.resolve,
  test: {
    include: ["test/runtimes/*.test.ts"],
    maxWorkers: 2,
    testTimeout: 400_000,
    hookTimeout: 400_000,
    setupFiles: base.test?.setupFiles,
    globalSetup: "test/projects/pack.ts",
  },
});
