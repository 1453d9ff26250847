import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";

const LOG_LIMIT = 1 << 20;

/** A running JVM that can resolve loopback names only, with a home folder that is deleted when it ends. */
export class Jvm {
  readonly process: ChildProcessWithoutNullStreams;
  /** Settles, never with an error, once the process has ended and its output has been read. */
  readonly ended: Promise<void>;
  #log = "";

  constructor(args: readonly string[]) {
    const home = mkdtempSync(join(tmpdir(), "dubbo-ts-jvm-"));
    const hosts = join(home, "hosts");
    writeFileSync(hosts, `127.0.0.1 localhost loopback.test ${hostname()}\n`);
    const isolation = [
      `-Duser.home=${home}`,
      `-Djava.io.tmpdir=${home}`,
      `-Djdk.net.hosts.file=${hosts}`,
      "-Djava.net.preferIPv4Stack=true",
      "-Dfile.encoding=UTF-8",
    ];
    this.process = spawn("java", [...isolation, ...args], { cwd: home });
    this.process.stderr.setEncoding("utf8").on("data", (text: string) => this.note(text));
    this.process.on("error", (error) => this.note(`${error}\n`));
    // A write to a JVM that has died is reported through `ended`.
    this.process.stdin.on("error", () => {});
    this.ended = new Promise((resolve) => {
      this.process.on("close", () => {
        rmSync(home, { recursive: true, force: true });
        resolve();
      });
    });
  }

  /** The last megabyte that it logged. */
  get log(): string {
    return this.#log;
  }

  note(text: string): void {
    if (process.env.PEER_LOG) process.stderr.write(text);
    this.#log = (this.#log + text).slice(-LOG_LIMIT);
  }

  /** The end of the log, for an error message. */
  logTail(): string {
    const lines = this.#log.split("\n").filter((line) => !/^\s+(at |\.\.\. \d+ more)/.test(line));
    return lines
      .slice(-20)
      .map((line) => line.slice(0, 500))
      .join("\n");
  }

  /** Closes its stdin, at which our main classes halt; or sends it a signal. */
  stop(signal?: NodeJS.Signals): Promise<void> {
    if (signal) this.process.kill(signal);
    else this.process.stdin.end();
    return this.ended;
  }
}
