import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { generate } from "../harness/generate.js";
import { setup as generateSuites } from "../harness/generate-suites.js";
import { run } from "../harness/run.js";
import { INTEROP_SCHEMA, ROOT, TOOLS, tool } from "./tools.js";

/** Vitest's global set-up. Go's own cache makes all runs but the first quick. */
export async function setup(): Promise<void> {
  const go = (...args: string[]) =>
    run("go", args, { cwd: join(import.meta.dirname, "go"), env: { ...process.env, GOBIN: TOOLS } });
  await go("install", "tool", "./interop");
  const suite = (await go("list", "-m", "-f", "{{.Dir}}", "connectrpc.com/conformance")).trim();
  await generate([join(suite, "proto")], join(ROOT, "test", "gen", "conformance"));
  writeFileSync(INTEROP_SCHEMA, execFileSync(tool("interop"), ["schema"]));
  await run(process.execPath, ["scripts/install.js", "test/conformance/clients"], { cwd: ROOT });
  await generateSuites();
  // The runner starts a peer many times, and its first cases have deadlines, so nothing is left to compile.
  for (const name of ["connect-server", "connect-client"]) {
    const input = join(import.meta.dirname, "peers", `${name}.ts`);
    await build({ input, external: /^(?:@|node:)/, tsconfig: false, output: { file: join(TOOLS, `${name}.js`) } });
  }
}
