import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** A path for a cache file, which is removed after the test. */
export function cacheFile() {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-secrets-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "cache.json");
}
