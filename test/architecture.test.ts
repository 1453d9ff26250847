import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const page = readFileSync(join(ROOT, "docs", "architecture.md"), "utf8");
const quoted = (text: string) => [...text.matchAll(/`([^`\n]+)`/g)].map(([, word]) => word as string);

test("every file and folder that the architecture page names exists", () => {
  const paths = quoted(page).filter((word) => /^[\w./-]+(?:\/|\.ts|\.js|\.json)$/.test(word));
  const bases = [".", "packages/runtime/src", "packages/codegen/src"];
  expect(paths.length).toBeGreaterThan(50);
  expect(paths.filter((path) => !bases.some((base) => existsSync(join(ROOT, base, path))))).toEqual([]);
});

test.each([
  ["runtime", "The runtime's folders"],
  ["codegen", "The generator's folders"],
])("the page allows the folders of %s the imports that the lint step allows", (name, heading) => {
  const printed = execFileSync(process.execPath, [join(ROOT, "scripts", "check-layers.js"), "--print"]);
  const layers: Record<string, string[]> = JSON.parse(printed.toString())[name];
  const section = page.split("\n## ").find((text) => text.startsWith(heading)) ?? "";
  const folders = (text = "") => quoted(text).map((word) => word.replace(/\/$/, ""));
  const base = folders(/^"The base" is (.*)$/m.exec(section)?.[1]);
  const others = (folder: string, names: string[]) => [folder, new Set(names.filter((each) => each !== folder))];
  const documented = [...section.matchAll(/^\| `([\w-]+)\/` \|.*\| (.*) \|$/gm)].map(([, folder = "", may = ""]) =>
    others(folder, [...(may.startsWith("The base") ? base : []), ...folders(may)]),
  );
  const enforced = Object.entries(layers).map(([folder, may]) => others(folder, may));
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(enforced));
});
