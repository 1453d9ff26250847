/** The built runtime, as plain Node.js loads it. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { run } from "../harness/run.js";

const DIST = join(import.meta.dirname, "../../packages/runtime/dist");
const files = readdirSync(DIST, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"));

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
  const onDemand = ["createTripleClient", "createHttpServer", "connectZooKeeper", "createDiscovery", "parseJson"];
  const everything = files.map((file) => readFileSync(join(DIST, file), "utf8")).join("");
  for (const name of onDemand) {
    expect(everything).toContain(`function ${name}(`);
    expect(main).not.toContain(`function ${name}(`);
  }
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
