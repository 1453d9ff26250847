import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { CacheFile } from "./cache-file.js";
import { linkRoles } from "./link.js";
import { createMemoryRegistry } from "./memory-registry.js";
import { Watches } from "./watches.js";

const logger = { debug() {}, info() {}, warn() {}, error() {} };
const wait = (days: number) => vi.advanceTimersByTime(days * 24 * 60 * 60_000);

function setUp(lists: object) {
  vi.useFakeTimers({ toFake: ["Date"] });
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-cache-"));
  onTestFinished(() => {
    vi.useRealTimers();
    rmSync(folder, { recursive: true });
  });
  const file = join(folder, "cache.json");
  writeFileSync(file, JSON.stringify({ version: 1, registry: "memory", lists }));
  return {
    open: () => new CacheFile(file, "memory", logger),
    /** The keys on disk once `cache` has written. */
    async keysAfter(cache: CacheFile) {
      cache.set("written", []);
      await cache.flush();
      return Object.keys(JSON.parse(readFileSync(file, "utf8")).lists);
    },
  };
}

test("a file without times opens, and its lists go once no run has watched them for 30 days", async () => {
  const { open, keysAfter } = setUp({ old: ["a"] });
  expect(await keysAfter(open())).toEqual(["old", "written"]);
  wait(29);
  expect(await keysAfter(open())).toEqual(["old", "written"]);
  wait(2);
  const cache = open();
  expect(await cache.get("old")).toEqual(["a"]);
  expect(await keysAfter(cache)).toEqual(["written"]);
});

test("in one long run, a list stays while it is watched, and for 30 days after", async () => {
  const { open, keysAfter } = setUp({});
  const cache = open();
  const watches = new Watches(linkRoles(createMemoryRegistry(), logger), cache);
  onTestFinished(() => watches.close());
  const watch = (name: string) =>
    new Promise<() => void>((resolve) => {
      const unwatch = watches.rule(name, () => resolve(unwatch));
    });
  const [unwatch] = await Promise.all([watch("left"), watch("kept")]);
  wait(100);
  unwatch();
  expect(await keysAfter(cache)).toEqual(["rule left", "rule kept", "written"]);
  wait(31);
  expect(await keysAfter(cache)).toEqual(["rule kept", "written"]);
});
