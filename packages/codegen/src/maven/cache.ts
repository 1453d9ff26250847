import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { CodegenError } from "../model/codegen-error.js";
import type { Repository } from "./repository.js";

/** Downloads have a folder of their own, in a repository's layout. The local repository is Maven's, and is only read. */
export function cacheFile(path: string): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "dubbo-ts", "maven-v1", path);
}

/** For what one repository said about `path`. */
export function answerFile(path: string, { url }: Repository, kind: string): string {
  const place = url.replace(/(?<=\/\/)[^/]*@/, "");
  return cacheFile(`${path}.${createHash("sha256").update(place).digest("hex").slice(0, 12)}.${kind}`);
}

/** Another run never sees half a file. Runs in two containers may share the cache, and a process id too. */
export function save(file: string, content: Uint8Array | string): string {
  const partial = `${file}.${randomUUID()}.part`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    try {
      writeFileSync(partial, content);
      renameSync(partial, file);
    } finally {
      rmSync(partial, { force: true });
    }
  } catch (cause) {
    const reason = `the cache cannot be written (${(cause as NodeJS.ErrnoException).code}); XDG_CACHE_HOME moves it`;
    throw new CodegenError(reason, { file }, { cause });
  }
  return file;
}

/** A crash of the machine can leave a file that was just saved empty. */
export function isStored(file: string): boolean {
  return existsSync(file) && statSync(file).size > 0;
}

/** Whether a file is there, and young enough for an `<updatePolicy>`. */
export function isFresh(file: string, updatePolicy = "always"): boolean {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats === undefined) return false;
  if (updatePolicy === "never") return true;
  const minutes = updatePolicy === "daily" ? 24 * 60 : Number(/^interval:(\d+)$/.exec(updatePolicy)?.[1] ?? 0);
  return minutes > 0 && Date.now() - stats.mtimeMs < minutes * 60_000;
}
