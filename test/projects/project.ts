import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, inject, onTestFinished } from "vitest";
import { eventually } from "../harness/eventually.js";
import { freePort } from "../harness/free-port.js";
import { run } from "../harness/run.js";

export const EXAMPLES = join(import.meta.dirname, "..", "..", "examples");

export const env = {
  ...process.env,
  NODE_ENV: undefined,
  NO_COLOR: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  DO_NOT_TRACK: "1",
  DENO_NO_UPDATE_CHECK: "1",
  SCARF_ANALYTICS: "false",
  OPENCOLLECTIVE_HIDE: "1",
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
};

/** A copy of a folder, outside the checkout so that it finds none of our packages, with the shop's API beside it. */
export class Project {
  readonly folder: string;

  constructor(source: string) {
    const scratch = mkdtempSync(join(tmpdir(), "dubbo-ts-project-"));
    afterAll(() => rmSync(scratch, { recursive: true, force: true }));
    this.folder = join(scratch, basename(source));
    cpSync(source, this.folder, { recursive: true, filter: (path) => basename(path) !== "node_modules" });
    cpSync(join(EXAMPLES, "shop", "api"), join(scratch, "shop", "api"), { recursive: true });
  }

  /** Installs the project's own dependencies, these packages, and both tarballs. */
  install(...packages: string[]): Promise<string> {
    return this.run("npm", "install", "--ignore-scripts", ...packages, ...Object.values(inject("tarballs")));
  }

  run(program: string, ...args: string[]): Promise<string> {
    return run(program, args, { cwd: this.folder, env, timeout: 380_000 });
  }

  /** Runs the command of an installed package. With `--no`, npx fails instead of fetching a package of that name. */
  npx(...args: string[]): Promise<string> {
    return this.run("npx", "--no", "--", ...args);
  }

  writeJson(file: string, content: object): void {
    writeFileSync(join(this.folder, file), JSON.stringify(content));
  }

  /** Starts a web server on `PORT` for the rest of the test, and gives its origin once it answers. */
  async serve(variables: object, ...args: string[]): Promise<string> {
    const port = await freePort();
    const options = { cwd: this.folder, env: { ...env, ...variables, PORT: String(port) }, detached: true };
    const child = spawn("npm", args, options);
    const closed = once(child, "close");
    const output: Buffer[] = [];
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => output.push(text));
    onTestFinished(async () => {
      // The whole group, since npm and the tools start processes of their own.
      if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
      await closed;
    });
    const origin = `http://127.0.0.1:${port}`;
    await eventually(async () => child.exitCode !== null || (await fetch(`${origin}/users/0`)), {
      timeoutMs: 200_000,
      intervalMs: 200,
    });
    if (child.exitCode !== null) throw new Error(`npm ${args.join(" ")} has ended:\n${output.join("")}`);
    return origin;
  }
}
