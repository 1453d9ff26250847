/** `npm run test:projects`: users' projects, installed from the tarballs with the tools that they would use. */
import { join } from "node:path";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

export default defineConfig({
  root: join(import.meta.dirname, "..", ".."),
  resolve: base.resolve,
  test: {
    include: ["test/projects/*.test.ts"],
    maxWorkers: 2,
    testTimeout: 400_000,
    hookTimeout: 400_000,
    setupFiles: base.test?.setupFiles,
    globalSetup: "test/projects/pack.ts",
  },
});
