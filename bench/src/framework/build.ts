import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build as bundle } from "rolldown";
import { generate } from "../../../test/harness/generate.js";
import { run } from "../../../test/harness/run.js";
import { BENCH, compiled } from "./processes.js";

const SOURCE = join(BENCH, "src");

/** Generates the workload's code and compiles bench/src, so that no TypeScript loader is part of what is measured. */
export async function build(): Promise<void> {
  await generate([join(BENCH, "java", "api")], join(SOURCE, "gen", "java"));
  await generate([join(BENCH, "java", "proto")], join(SOURCE, "gen", "proto"));
  rmSync(join(BENCH, "dist"), { recursive: true, force: true });
  const tsc = join(BENCH, "..", "node_modules", "typescript", "bin", "tsc");
  const emitOnly = ["--noEmit", "false", "--noCheck", "--noResolve", "--rootDir", "src", "--outDir", "dist"];
  await run(process.execPath, [tsc, "--project", ".", ...emitOnly], { cwd: BENCH });
  for (const name of readdirSync(join(SOURCE, "internals"))) await bundleWithRuntime(`internals/${name}`);
}

/** The built runtime hides its modules, so what measures one of them is bundled with the runtime's source. */
async function bundleWithRuntime(path: string): Promise<void> {
  const runtime = join(BENCH, "..", "packages", "runtime", "src");
  await bundle({
    input: join(SOURCE, path),
    platform: "node",
    resolve: { alias: { "@dubbo-ts/runtime/codegen-v1": join(runtime, "codegen-v1.ts") } },
    output: { file: compiled(path), codeSplitting: false },
  });
}
