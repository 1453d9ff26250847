import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { buildOnce } from "./build-cache.js";

function newFolder() {
  const parent = mkdtempSync(join(tmpdir(), "dubbo-ts-cache-"));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  return join(parent, "out");
}

test("builds once for many who ask together, and again for a new digest", async () => {
  const [folder, build] = [newFolder(), vi.fn(() => nextTurn())];
  await Promise.all([1, 2, 3].map(() => buildOnce(folder, "a", build)));
  expect(build).toHaveBeenCalledTimes(1);
  await buildOnce(folder, "b", build);
  expect(build).toHaveBeenCalledTimes(2);
});

test("does not remember a failed build", async () => {
  const [folder, build] = [newFolder(), vi.fn().mockRejectedValueOnce(new Error("broken"))];
  await expect(buildOnce(folder, "a", build)).rejects.toThrow("broken");
  await buildOnce(folder, "a", build);
  expect(build).toHaveBeenCalledTimes(2);
});

test("takes over the lock of a process that has ended", async () => {
  const [folder, build] = [newFolder(), vi.fn()];
  writeFileSync(`${folder}.lock`, String(spawnSync(process.execPath, ["--version"]).pid));
  await buildOnce(folder, "a", build);
  expect(build).toHaveBeenCalledTimes(1);
});
