import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createRenderer } from "./templates.js";

const FOLDER = join(import.meta.dirname, "../../../../templates");

test.each(readdirSync(FOLDER))("%s gives what Handlebars makes of a user's copy", (file) => {
  const template = readFileSync(join(FOLDER, file), "utf8");
  const names = (pattern: RegExp) => [...template.matchAll(pattern)].map(([, name]) => name);
  const data = (list) =>
    fc.record(
      Object.fromEntries([
        ...names(/(\w+)\}\}/g).map((name) => [name, fc.constantFrom("", name, "<{{x}}\n")]),
        ...names(/#each (\w+)/g).map((name) => [name, fc.array(list, { maxLength: 2 })]),
      ]),
      { noNullPrototype: true },
    );
  const [ours, theirs] = [createRenderer(), createRenderer(FOLDER)];
  const name = file.replace(".hbs", "");
  fc.assert(
    fc.property(data(data(fc.constant("line"))), (each) => {
      expect(ours(name, each)).toBe(theirs(name, each));
    }),
    { seed: 1, numRuns: 40 },
  );
});
