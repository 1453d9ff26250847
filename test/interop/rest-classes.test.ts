import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { generate } from "@dubbo-ts/codegen";
import { expect, onTestFinished, test } from "vitest";
import { Demo, Library, Routes, Shelves, Shop } from "../gen/rest/index.js";
import { compileSuite } from "../harness/index.js";

test("compiled classes give the same routes as their sources", async () => {
  const fromSources = { Demo, Library, Routes, Shelves, Shop };
  const names = Object.keys(fromSources);
  const out = mkdtempSync(join(import.meta.dirname, "../gen/classes-"));
  onTestFinished(() => rmSync(out, { recursive: true, force: true }));
  const { classes } = await compileSuite("rest");
  await generate({ inputs: [classes], include: names.map((name) => `web.${name}`), out, runtime: "@dubbo-ts/runtime" });
  const fromClasses = await import(join(out, "index.ts"));
  const routesOf = ({ methods }) => Object.fromEntries(methods.map(({ localName, http }) => [localName, http]));
  for (const name of names) expect(routesOf(fromClasses[name])).toEqual(routesOf(fromSources[name]));
});
