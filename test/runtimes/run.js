// `npm run test:runtimes`: the smoke tests, and then the tests that need no JVM on each newer Node.js.
// With --quick, only those tests that lean most on Node.js and V8.
import { spawnSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { install, RUNTIMES } from "./install.js";

const QUICK = [
  "runtime/src/v8/",
  "runtime/src/integrations/json/",
  "test/app/one-port",
  "test/dubbo/client",
  "test/install/copies",
  "test/install/loading",
  "test/rest/server",
  "test/triple/grpc-js",
];

const root = join(import.meta.dirname, "..", "..");
const folders = Object.fromEntries(Object.keys(RUNTIMES).map((name) => [name, install(name)]));

function vitest(node, args, env) {
  const script = join(root, "node_modules", "vitest", "vitest.mjs");
  if (spawnSync(node, [script, "run", ...args], { cwd: root, env, stdio: "inherit" }).status !== 0)
    process.exitCode = 1;
}

vitest(process.execPath, ["--config", "test/runtimes/vitest.config.ts"], process.env);
for (const name of ["node22", "node24"]) {
  console.log(`\n${RUNTIMES[name]}`);
  const args = ["--project", "unit", "--project", "e2e", ...(process.argv.includes("--quick") ? QUICK : [])];
  vitest(join(folders[name], "node"), args, { ...process.env, PATH: folders[name] + delimiter + process.env.PATH });
}
