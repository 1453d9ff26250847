import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** The packages on npm that hold each runtime's program. */
export const RUNTIMES = { node22: "node@22.23.3", node24: "node@24.21.0", bun: "bun@1.4.4", deno: "deno@2.9.6" };

/** Installs a runtime unless it is there, and gives the folder of its command. */
export function install(name) {
  const folder = join(import.meta.dirname, "..", "..", ".cache", "runtimes", RUNTIMES[name]);
  const done = join(folder, "installed");
  if (!existsSync(done)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), "{}");
    execFileSync("npm", ["install", "--no-audit", "--no-fund", RUNTIMES[name]], { cwd: folder, stdio: "inherit" });
    writeFileSync(done, "");
  }
  return join(folder, "node_modules", ".bin");
}
