import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { canRunJava } from "./test/harness/require-java.js";

const runtime = fileURLToPath(new URL("packages/runtime/src", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      {
        find: /^@dubbo-ts\/codegen$/,
        replacement: fileURLToPath(new URL("packages/codegen/src/index.ts", import.meta.url)),
      },
      { find: /^@dubbo-ts\/runtime$/, replacement: `${runtime}/index.ts` },
      { find: /^@dubbo-ts\/runtime\/([\w-]+)$/, replacement: `${runtime}/$1.ts` },
    ],
  },
  test: {
    maxWorkers: 2,
    setupFiles: ["test/harness/own-home.ts", "test/harness/loopback-only.ts", "test/harness/no-stack-traces.ts"],
    projects: [
      { extends: true, test: { name: "unit", include: ["packages/*/src/**/*.test.ts"], testTimeout: 30_000 } },
      {
        extends: true,
        test: {
          name: "e2e",
          include: ["test/**/*.test.ts"],
          exclude: [
            "test/interop/**",
            "test/java-wide/**",
            "test/servers/**",
            "test/conformance/**",
            "test/projects/**",
            "test/runtimes/**",
            "**/node_modules/**",
          ],
          testTimeout: 120_000,
          hookTimeout: 240_000,
          globalSetup: "test/harness/generate-suites.ts",
        },
      },
      {
        extends: true,
        test: {
          name: "java",
          include: canRunJava() ? ["test/interop/**/*.test.ts"] : [],
          setupFiles: ["test/harness/fresh-ports.ts"],
          testTimeout: 120_000,
          hookTimeout: 240_000,
          globalSetup: "test/harness/generate-suites.ts",
        },
      },
    ],
  },
});
