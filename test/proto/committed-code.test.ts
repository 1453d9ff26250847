import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { expect, test } from "vitest";
import { FOLDERS, generateFolder, ROOT } from "../../proto/modules.js";

test.each(Object.keys(FOLDERS))("%s is what `npm run generate` writes", (folder) => {
  const paths = readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" });
  const committed = paths
    .filter((path) => path.endsWith(".ts"))
    .map((path) => [path.replaceAll(sep, "/"), readFileSync(join(ROOT, folder, path), "utf8")]);
  expect(committed.length).toBeGreaterThan(0);
  expect(Object.fromEntries(committed)).toEqual(Object.fromEntries(generateFolder(folder)));
});
