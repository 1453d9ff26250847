import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Every file below a folder, sorted; none if the folder is missing. */
export function filesIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();
}

/** A hash of the names and contents of files, and of any other text that a build depends on. */
export function digestOf(files: readonly string[], ...texts: string[]): string {
  const hash = createHash("sha256").update(texts.join("\0"));
  for (const file of files) hash.update(`\0${relative(import.meta.dirname, file)}\0`).update(readFileSync(file));
  return hash.digest("hex");
}

/**
 * Fills `folder` by running `build`, unless it was last filled from the same digest. Of several processes that ask
 * at once, one builds and the others wait. A failed build is not remembered.
 */
export async function buildOnce(folder: string, digest: string, build: () => Promise<void>): Promise<void> {
  const stamp = join(folder, ".digest");
  const isFresh = (): boolean => readIfPresent(stamp) === digest;
  if (isFresh()) return;
  await withLock(`${folder}.lock`, async () => {
    if (isFresh()) return;
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    await build();
    writeFileSync(stamp, digest);
  });
}

/** Runs `work` while no other process holds `lock`. A lock whose holder has died is taken over. */
export async function withLock(lock: string, work: () => Promise<void>): Promise<void> {
  mkdirSync(dirname(lock), { recursive: true });
  while (!tryLock(lock)) {
    const holder = Number(readIfPresent(lock));
    if (holder > 0 && !isAlive(holder)) rmSync(lock, { force: true });
    else await sleep(50);
  }
  try {
    await work();
  } finally {
    rmSync(lock, { force: true });
  }
}

function tryLock(lock: string): boolean {
  try {
    writeFileSync(lock, String(process.pid), { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    return false;
  }
}

function readIfPresent(file: string): string | undefined {
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    return undefined;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
