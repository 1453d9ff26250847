/** Projects that were written for a release keep compiling and running. See the README in each release's folder. */
import { createHash } from "node:crypto";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile, ROOT } from "../codegen/compile.js";
import { run } from "../harness/run.js";

/** The checksum of each release's SHA256SUMS. A line here never changes. */
const RELEASES = {
  "0.1.0": "e2275cc189131aa6e9f08cb02ad88f44b2e2361e6567b5106b46ee3e64883fc6",
};
const PROGRAM_TIMEOUT_MS = 110_000;

const sha256 = (path: string) => createHash("sha256").update(readFileSync(path)).digest("hex");

describe.each(Object.entries(RELEASES))("release %s", (version, checksum) => {
  const frozen = join(import.meta.dirname, version);
  const programs = readdirSync(join(frozen, "programs")).flatMap((name) => /^(.*)\.ts$/.exec(name)?.[1] ?? []);

  test("its files are as they were frozen", () => {
    const lines = readdirSync(frozen, { recursive: true, encoding: "utf8" })
      .filter((name) => name !== "SHA256SUMS" && statSync(join(frozen, name)).isFile())
      .map((name) => name.replaceAll(sep, "/"))
      .sort()
      .map((name) => `${sha256(join(frozen, name))}  ${name}\n`);
    expect(lines.join("")).toBe(readFileSync(join(frozen, "SHA256SUMS"), "utf8"));
    expect(sha256(join(frozen, "SHA256SUMS"))).toBe(checksum);
  });

  describe.each([
    { code: "the code that it generated", regenerate: false, names: programs },
    { code: "newly generated code", regenerate: true, names: programs.filter((name) => name !== "generator") },
  ])("with $code", ({ regenerate, names }) => {
    let cwd: string;
    let complaints: string;
    const node = (...args: string[]) => run(process.execPath, args, { cwd, timeout: PROGRAM_TIMEOUT_MS });

    beforeAll(async () => {
      // Inside the checkout, the packages' names lead to their builds.
      mkdirSync(join(ROOT, ".cache"), { recursive: true });
      cwd = mkdtempSync(join(ROOT, ".cache", "release-"));
      cpSync(frozen, cwd, { recursive: true });
      for (const config of readdirSync(cwd).filter((name) => regenerate && /^gen-.*\.json$/.test(name))) {
        await node(join(ROOT, "packages/codegen/dist/bin.js"), "--config", config);
      }
      complaints = await compile(cwd);
    });
    afterAll(() => rmSync(cwd, { recursive: true, force: true }));

    test("its programs compile", () => expect(complaints).toBe(""));

    test.each(names)("%s runs", async (name) => {
      await expect(node(`programs/${name}.js`)).resolves.toBe("");
    });
  });
});
