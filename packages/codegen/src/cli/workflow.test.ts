import { existsSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { requireRevision } from "../../../runtime/src/codegen-v1.js";
import { RUNTIME_REVISION } from "../emit/index-module.js";
import { CodegenError, generate } from "../index.js";
import { configSchema } from "../testing/config-schema.js";
import { javaFiles, workspace } from "../testing/workspace.js";
import { main } from "./main.js";
import { Terminal } from "./terminal.js";

const API = javaFiles(["interface A { long m(); }", "interface B { void m(); }"]);
const GENERATE = ["./api", "--out", "./gen"];

describe("the output folder", () => {
  test("loses stale files, keeps the user's, and is not rewritten where nothing changed", async () => {
    const space = workspace(API);
    expect((await space.run(...GENERATE)).stdout).toMatch(
      /^Generated 2 services in .\/gen: 4 files written, 0 unchanged, 0 removed \([\d.]+ s\)\n$/,
    );
    await space.run("./api", "--out", "./gen/other");
    space.write({ "gen/mine.ts": "// mine", "gen/services/Copy.ts": space.read("gen/services/B.ts") });
    const { mtimeMs } = statSync(space.path("gen/services/A.ts"));
    rmSync(space.path("api/B.java"));
    expect((await space.run(...GENERATE)).stdout).toContain("1 file written, 2 unchanged, 1 removed");
    expect(Object.keys(space.tree("gen/services"))).toEqual(["A.ts", "Copy.ts"]);
    expect(Object.keys(space.tree("gen"))).toEqual(expect.arrayContaining(["mine.ts", "other/services/B.ts"]));
    expect(statSync(space.path("gen/services/A.ts")).mtimeMs).toBe(mtimeMs);
  });

  test("is not touched if a file of the user's is in the way", async () => {
    const space = workspace({ ...API, "gen/schema.ts": "// mine" });
    const { code, stderr } = await space.run(...GENERATE);
    expect([code, stderr]).toEqual([1, expect.stringContaining("./gen/schema.ts: the generator did not write this")]);
    expect(space.tree("gen")).toEqual({ "schema.ts": "// mine" });
  });

  test("is not left through a link", async () => {
    const space = workspace({ ...API, "gen/keep": "", "elsewhere/keep": "" });
    symlinkSync(space.path("elsewhere"), space.path("gen/services"), "junction");
    expect((await space.run(...GENERATE)).stderr).toContain("./gen/services: the output needs a folder here");
    expect(space.tree("elsewhere")).toEqual({ keep: "" });
  });
});

test("--check names the files that are stale, and writes nothing", async () => {
  const space = workspace(API);
  expect((await space.run(...GENERATE, "--check")).code).toBe(1);
  expect(existsSync(space.path("gen"))).toBe(false);
  await space.run(...GENERATE);
  space.write({ "gen/index.ts": space.read("gen/index.ts").replaceAll("\n", "\r\n") });
  expect(await space.run(...GENERATE, "--check")).toMatchObject({
    code: 0,
    stdout: "Checked 2 services in ./gen: up to date\n",
  });
  const before = space.tree("gen");
  expect(await space.run(...GENERATE, "--check", "--exclude", "B")).toMatchObject({
    code: 1,
    stdout: `stale: ./gen/index.ts
stale: ./gen/services/B.ts
Checked 1 service in ./gen: 2 stale files; run codegen without --check\n`,
  });
  expect(space.tree("gen")).toEqual(before);
});

test("--watch follows changes, and outlives an error and a folder that is made anew", async () => {
  const space = workspace(API);
  const controller = new AbortController();
  onTestFinished(() => controller.abort());
  let log = "";
  const output = { write: (text: string) => (log += text) };
  const argv = [space.path("api"), "--out", space.path("gen"), "--watch"];
  const ended = main(argv, { stdout: output, stderr: output, signal: controller.signal });
  const until = (check: () => void) => vi.waitFor(check, { timeout: 20_000 });
  await until(() => expect(log).toContain("Generated 2 services"));
  space.write({ "api/A.java": "interface A { long m() }" });
  await until(() => expect(log).toContain("syntax error"));
  rmSync(space.path("api"), { recursive: true });
  await until(() => expect(log).toContain("no such file or folder"));
  space.write(javaFiles(["package deep.down; interface C { void m(); }"]));
  await until(() => expect(Object.keys(space.tree("gen/services"))).toEqual(["C.ts"]));
  controller.abort();
  expect(await ended).toBe(0);
});

describe("a config file", () => {
  const config = { $schema: "x", inputs: ["../api"], out: "../gen", long: "string", exclude: ["B"] };

  test("has paths that start at its folder, and yields to flags", async () => {
    const space = workspace({ ...API, "build/c.json": `\ufeff${JSON.stringify(config)}` });
    expect((await space.run("--config", "./build/c.json")).stdout).toContain("Generated 1 service in ./gen");
    expect(space.read("gen/services/A.ts")).toContain("Promise<string>");
    await space.run("--config", "./build/c.json", "--long", "number");
    expect(space.read("gen/services/A.ts")).toContain("Promise<number>");
  });

  test("has a JSON schema, which is the committed one", () => {
    expect(JSON.parse(readFileSync(new URL("../../config.schema.json", import.meta.url), "utf8"))).toEqual(
      configSchema(),
    );
    expect(new Ajv().validate(configSchema(), config)).toBe(true);
  });

  test.each([
    [{ input: ["a"] }, '"input" is not an option; there are inputs, out,'],
    [{ inputs: "a" }, '"inputs" must be a list of strings, but it is "a"'],
    [{ long: "int" }, '"long" must be one of bigint, string, number, but it is "int"'],
    [{ strict: "true" }, '"strict" must be true or false'],
    [{ out: null }, '"out" must be a string'],
    [[], "it must hold one JSON object"],
  ])("is refused for %j, as its schema refuses it", async (value, message) => {
    const { stderr } = await workspace({ "c.json": JSON.stringify(value) }).run("-c", "./c.json");
    expect(stderr).toContain(`error: ./c.json: ${message}`);
    expect(new Ajv().validate(configSchema(), value)).toBe(false);
  });

  test("is refused by line if it is not JSON", async () => {
    const { stderr } = await workspace({ "c.json": '{\n  "out": "gen",\n}' }).run("-c", "./c.json");
    expect(stderr).toContain("error: ./c.json:3:1: this is not JSON");
  });
});

describe("--templates", () => {
  test("replaces single templates, and escapes no HTML", async () => {
    const space = workspace({
      ...javaFiles(["interface A { B m(); }", "class B { java.util.Map<String, Long> map; }"]),
      "t/java-interface.hbs": "export type {{name}} = { {{#each fields}}readonly {{name}}: {{type}}{{/each}} };\r\n",
      "t/header.hbs": "// Acme\n",
    });
    await space.run(...GENERATE, "--templates", "./t");
    expect(space.read("gen/types.ts")).toBe(`// Generated by dubbo-ts as types.ts. Do not edit.
// Acme

export type B = { readonly map: Record<string, bigint | null> | null };\n`);
  });

  test.each([
    ["t/servise.hbs", "", "there is no template of this name; there are header,"],
    ["t/header.hbs", "{{sorce}}", '"sorce" not defined'],
    ["t/header.hbs", "{{#if source}}", "Parse error on line 1"],
  ])("refuses %s with %j", async (file, text, message) => {
    const { stderr } = await workspace({ ...API, [file]: text }).run(...GENERATE, "--templates", "./t");
    expect(stderr).toContain(`error: ./${file}: ${message}`);
  });
});

describe("the runtime", () => {
  test.each(["dubbo-ts", "@dubbo-ts/runtime"])("is imported as %s if the project depends on that", async (name) => {
    const space = workspace({ ...API, "package.json": JSON.stringify({ dependencies: { [name]: "1" } }) });
    await space.run("./api", "--out", "./src/gen");
    expect(space.read("src/gen/services/A.ts")).toContain(`from "${name}/codegen-v1";`);
  });

  test("is refused if the installed one lacks the entry point", async () => {
    const manifest = JSON.stringify({ version: "9.0.0", exports: { "./codegen-v2": "x" } });
    const { stderr } = await workspace({ ...API, "node_modules/dubbo-ts/package.json": manifest }).run(...GENERATE);
    expect(stderr).toContain("needs dubbo-ts/codegen-v1, which the installed version 9.0.0 lacks");
  });

  test("refuses code that needs a later revision", async () => {
    expect(() => requireRevision(RUNTIME_REVISION)).not.toThrow();
    const space = workspace(API);
    await space.run(...GENERATE);
    space.write({
      "gen/index.ts": space.read("gen/index.ts").replace(/requireRevision\(\d+\)/, "requireRevision(999)"),
    });
    await expect(import(space.path("gen/index.ts"))).rejects.toThrow("needs revision 999 of the runtime contract");
  });
});

test.each([
  [["./api"], "no output folder: name one with --out"],
  [["--out", "./gen"], "no input"],
  [["./nowhere", "--out", "./gen"], "./nowhere: there is no such file or folder"],
  [["./pom.xml", "--out", "./gen"], "./pom.xml:1:1: this is not XML"],
  [["./api", "--out", "./pom.xml"], "./pom.xml: the output needs a folder here"],
  [[...GENERATE, "--chekc"], "Unknown argument: chekc"],
  [[...GENERATE, "--long", "int"], 'Given: "int"'],
  [[...GENERATE, "--encoding", "klingon"], "must be an encoding such as utf-8 or gbk"],
  [[...GENERATE, "--check", "--watch"], "mutually exclusive"],
  [[...GENERATE, "--templates", "./none"], "./none: there is no such folder of templates"],
])("codegen %j fails with a message and no stack", async (argv, message) => {
  const { code, stderr } = await workspace({ ...API, "pom.xml": "" }).run(...argv);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("generate() reports what it did, and rejects with a CodegenError", async () => {
  const space = workspace(API);
  const onProgress = vi.fn();
  const files = ["index.ts", "services/A.ts", "services/B.ts", "schema.ts"];
  const result = await generate({ inputs: [space.path("api")], out: space.path("gen"), onProgress });
  expect(result).toEqual({ services: ["A", "B"], files, changed: files, removed: [], warnings: [] });
  expect(onProgress.mock.calls).toEqual([
    [0, 2],
    [1, 2],
  ]);
  await expect(generate({ input: "api", out: "gen" })).rejects.toBeInstanceOf(CodegenError);
});

test.each([
  [true, "\r\x1b[KReading file 2 of 9\r\x1b[Kdone\n"],
  [false, "done\n"],
])("progress shows in a long run, on a terminal only (%s)", (isTTY, expected) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  let log = "";
  const output = { isTTY, write: (text: string) => (log += text) };
  const terminal = new Terminal(output, output);
  const progress = terminal.progress();
  progress(0, 9);
  vi.advanceTimersByTime(1000);
  progress(1, 9);
  terminal.print("done");
  expect(log).toBe(expected);
});
