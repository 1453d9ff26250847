import { type ExecFileOptions, execFile } from "node:child_process";

/** Runs a program to its end and returns its stdout. If it fails, the error holds all that it printed. */
export function run(program: string, args: readonly string[], options: ExecFileOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { maxBuffer: 1 << 26, ...options, encoding: "utf8" }, (error, stdout, stderr) => {
      if (error) reject(new Error(`${program} failed (${error.signal ?? error.code}):\n${stdout}${stderr}`));
      else resolve(stdout);
    });
  });
}
