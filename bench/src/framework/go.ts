import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { run } from "../../../test/harness/run.js";
import { BENCH, type Remote, remoteOf } from "./processes.js";

const SOURCE = join(BENCH, "go");
const PROGRAM = join(BENCH, "dist", "go-peer");

let built: Promise<void> | undefined;

export function canRunGo(): boolean {
  return process.platform !== "win32" && spawnSync("go", ["version"]).status === 0;
}

/** The program in bench/go, which the first call builds. */
export async function startGo(): Promise<Remote> {
  built ??= build();
  await built;
  const child = spawn(PROGRAM, { stdio: ["pipe", "pipe", "inherit"] });
  child.stdin.on("error", () => {});
  return remoteOf("bench/go", child, {
    send: (command) => child.stdin.write(`${JSON.stringify(command)}\n`),
    listen: (onAnswer) => createInterface(child.stdout).on("line", (line) => onAnswer(JSON.parse(line))),
    hangUp: () => child.stdin.end(),
  });
}

async function build(): Promise<void> {
  await run(join(BENCH, "..", "node_modules", ".bin", "buf"), ["generate"], { cwd: SOURCE });
  await run("go", ["build", "-o", PROGRAM], { cwd: SOURCE });
}
