/** The built runtime, as plain Node.js loads it. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { run } from "../harness/run.js";

const DIST = join(import.meta.dirname, "../../packages/runtime/dist");
const scripts = readdirSync(DIST, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"));
const files = scripts.filter((name) => !name.startsWith("cjs"));
const commonJsFiles = scripts.filter((name) => name.startsWith("cjs"));

/** Every file and package that loads with `file`. */
function importsOf(file, found = new Set()) {
  if (found.has(file)) return found;
  found.add(file);
  for (const [, specifier] of readFileSync(join(DIST, file), "utf8").matchAll(
    /^(?:import|export .*from) .*?"(.+)";$/gm,
  )) {
    if (specifier.startsWith(".")) importsOf(join(dirname(file), specifier), found);
    else found.add(specifier);
  }
  return found;
}

test("the chunk that every app loads holds no other protocol and no registry client", () => {
  const main = readFileSync(join(DIST, "chunks", "main.js"), "utf8");
  expect(main).toContain("function createDubboClient(");
  const onDemand = ["createTripleClient", "createHttpServer", "connectZooKeeper", "serveMetadata", "parseJson"];
  const everything = files.map((file) => readFileSync(join(DIST, file), "utf8")).join("");
  for (const name of onDemand) {
    expect(everything).toContain(`function ${name}(`);
    expect(main).not.toContain(`function ${name}(`);
  }
});

test("the Redis client loads with no other part, not even with discovery", () => {
  const holding = (text) => files.filter((file) => readFileSync(join(DIST, file), "utf8").includes(text));
  const redis = join("chunks", "registry-redis-connect.js");
  // The second is a command that only the library knows.
  expect([holding("function connectRedis("), holding("zrangebyscore")]).toEqual([[redis], [redis]]);
  expect(files.filter((file) => importsOf(file).has(redis))).toEqual([redis]);
});

test("no files import each other, so each can be the first to load", () => {
  const inCycles = files.filter((file) =>
    [...importsOf(file)].some((other) => other !== file && files.includes(other) && importsOf(other).has(file)),
  );
  expect(inCycles).toEqual([]);
});

test("every file loads", async () => {
  const urls = files.map((file) => pathToFileURL(join(DIST, file)).href);
  const script =
    "let count = 0; for (const url of process.argv.slice(1)) await import(url), count++; console.log(count)";
  const output = await run(process.execPath, ["--input-type=module", "--eval", script, ...urls]);
  expect(Number(output)).toBe(files.length);
});

test("every CommonJS file loads where require() takes no ES module, and none uses import(), which Jest lacks", async () => {
  const paths = commonJsFiles.map((file) => join(DIST, file));
  const script = "console.log(process.argv.slice(1).map((path) => require(path)).length)";
  const output = await run(process.execPath, ["--no-experimental-require-module", "--eval", script, ...paths]);
  expect(Number(output)).toBeGreaterThan(50);
  expect(paths.filter((path) => /(?:await|=>|=|return) import\(/.test(readFileSync(path, "utf8")))).toEqual([]);
});

test("an app starts from two files, and Node.js wraps no built-in in a module for them", () => {
  expect([...importsOf("index.js")]).toEqual(["index.js", join("chunks", "main.js")]);
});

test("the chunk that every app loads is ASCII, and has no documentation and no dubbo server", () => {
  const main = readFileSync(join(DIST, "chunks", "main.js"), "utf8");
  expect(main.match(/\P{ASCII}|^\s*\/\*\*|\b(?:RequestReader|ReplyWriter)\b/gmu)).toBeNull();
});

test("the notices carry the licences of the libraries that the build joins in", () => {
  const notices = readFileSync(join(DIST, "THIRD-PARTY-NOTICES.txt"), "utf8");
  expect(notices).toMatch(/^== yaml [\d.]+ \(ISC\)\n\nCopyright/m);
  expect(notices).toMatch(/^== node-zookeeper-client 1\.1\.3 \(MIT\)\n\n\S/m);
});
