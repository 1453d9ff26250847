import { run } from "../../../test/harness/run.js";
import { compiled } from "./processes.js";
import type { Figures } from "./report.js";

/** Runs Node.js with these arguments to its end, and gives the time that took and its peak memory. */
export async function measureProgram(args: readonly string[]): Promise<Figures> {
  const start = performance.now();
  const output = await run(process.execPath, ["--require", compiled("framework/print-peak.cts"), ...args]);
  return { ms: performance.now() - start, "peak MB": Number(output.split("\n").at(-1)) / 1024 };
}

/** The baseline for `measureProgram`. */
export function measureEmptyProgram(): Promise<Figures> {
  return measureProgram(["--eval", ""]);
}
