import { type ChildProcess, execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { startPeer } from "../../../test/harness/index.js";

export const BENCH = join(import.meta.dirname, "..", "..");

/** A process that runs commands. */
export interface Remote {
  readonly pid: number;
  call<T = unknown>(command: string, ...args: unknown[]): Promise<T>;
  stop(): Promise<void>;
}

/** The compiled form of a file, given by its path from bench/src. Plain Node.js runs it, with no loader. */
export function compiled(path: string): string {
  return join(BENCH, "dist", path.replace(/ts$/, "js"));
}

/** A new Node.js process whose commands are the exports of a module, given by its path from bench/src. */
export function startNode(module: string, execArgv: string[] = []): Remote {
  const child = fork(compiled("framework/worker.ts"), [pathToFileURL(compiled(module)).href], {
    execArgv,
    serialization: "advanced",
  });
  return remoteOf(module, child, {
    send: (command) => child.send(command, () => {}),
    listen: (onAnswer) => child.on("message", onAnswer),
    hangUp: () => child.connected && child.disconnect(),
  });
}

/** How commands reach a process, and its answers come back. */
interface Channel {
  send(command: { id: number; command: string; args: unknown[] }): unknown;
  listen(onAnswer: (answer: Answer) => void): unknown;
  /** Makes the process end. */
  hangUp(): unknown;
}

export function remoteOf(name: string, child: ChildProcess, channel: Channel): Remote {
  const exited = once(child, "exit").then(() => {});
  const waiting = new Map<number, (answer: Answer) => void>();
  channel.listen((answer) => waiting.get(answer.id)?.(answer));
  return {
    pid: child.pid as number,
    async call<T>(command: string, ...args: unknown[]) {
      const id = waiting.size;
      const answered = new Promise<Answer>((resolve) => waiting.set(id, resolve));
      channel.send({ id, command, args });
      const answer = await Promise.race([answered, exited]);
      if (!answer || answer.error) throw new Error(`${name}, ${command}: ${answer?.error ?? "the process ended"}`);
      return answer.result as T;
    },
    stop() {
      channel.hangUp();
      return exited;
    },
  };
}

interface Answer {
  readonly id: number;
  readonly result?: unknown;
  readonly error?: string;
}

/** A JVM with default flags that runs a class of bench/java. */
export function startJava(main: string): Promise<Remote> {
  return startPeer({ suite: join(BENCH, "java"), main, jvmFlags: [] });
}

/** The most memory that a process has held. Outside Linux: what it holds now. */
export function peakMegabytes(pid: number): number {
  const kilobytes =
    process.platform === "linux"
      ? /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]
      : execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" });
  return Number(kilobytes) / 1024;
}
