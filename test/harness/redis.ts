import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { eventually } from "./eventually.js";
import { freePort } from "./free-port.js";
import { run } from "./run.js";

/** The `redis-server` on the PATH, on a free port of loopback, with a password. It keeps nothing on disk. */
export async function startRedis(): Promise<RedisServer> {
  const server = new RedisServer(await freePort());
  await server.start();
  return server;
}

export class RedisServer {
  readonly port: number;
  readonly address: string;
  readonly password = "pass-51c9";
  /** Java refuses a password without a user's name, and never sends the name. */
  readonly url: string;
  #process: ChildProcess | undefined;

  constructor(port: number) {
    this.port = port;
    this.address = `127.0.0.1:${port}`;
    this.url = `redis://anyone:${this.password}@${this.address}`;
  }

  async start(): Promise<void> {
    const settings = { bind: "127.0.0.1", port: this.port, requirepass: this.password, save: "", dir: tmpdir() };
    const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
    // The shell ends the server when its own input closes, so that none outlives the tests.
    const script = 'redis-server "$@" & read _; kill -9 $!; wait';
    this.#process = spawn("sh", ["-c", script, "sh", ...flags], { stdio: ["pipe", "ignore", "inherit"] });
    await eventually(async () => (await this.ask("PING")) === "PONG");
  }

  /** Halts the server, as a crash would. Its data is lost. */
  async stop(): Promise<void> {
    const running = this.#process;
    this.#process = undefined;
    if (running === undefined) return;
    running.stdin?.end();
    await once(running, "exit");
  }

  /** Runs redis-cli, which shares no code with our client. */
  async ask(...args: string[]): Promise<string> {
    const env = { ...process.env, REDISCLI_AUTH: this.password };
    return (await run("redis-cli", ["-h", "127.0.0.1", "-p", String(this.port), ...args], { env })).trim();
  }
}
