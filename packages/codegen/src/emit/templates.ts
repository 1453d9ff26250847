import { existsSync, readdirSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { CodegenError } from "../model/codegen-error.js";
import type { EmitContext } from "../model/generated-module.js";
import { diskFile, readText } from "../model/input-file.js";
import { once } from "../model/once.js";
import { compileBuiltIn } from "./built-in-template.js";

type Template = (data: object) => string;

/** The build copies the repository's templates into `dist`. */
const BUILT_IN_FOLDERS = ["../templates", "../../../../templates"];

/** Renders the built-in templates, or the files of the same names in `overrides`. */
export function createRenderer(overrides?: string): EmitContext["render"] {
  const builtIn = BUILT_IN_FOLDERS.map((folder) => join(import.meta.dirname, folder)).find(existsSync) as string;
  const files = templateFiles(builtIn);
  const replaced = overrides === undefined ? new Map<string, string>() : templateFiles(overrides);
  for (const [name, file] of replaced) {
    if (!files.has(name)) {
      throw new CodegenError(`there is no template of this name; there are ${[...files.keys()].join(", ")}`, { file });
    }
    files.set(name, file);
  }
  const compiled = new Map<string, Template>();
  return (name, data) => {
    const file = files.get(name) as string;
    const template = once(compiled, name, () => {
      const text = readText(diskFile(file));
      return replaced.has(name) ? compileOverride(text) : compileBuiltIn(text);
    });
    try {
      return template(data);
    } catch (cause) {
      const reason = (cause as Error).message.replace(" in [object Object]", " in the template's data");
      throw new CodegenError(reason, { file }, { cause });
    }
  };
}

function compileOverride(text: string): Template {
  // The package's main module would also install a `require` hook and load its printer.
  const handlebars: typeof import("handlebars") = createRequire(import.meta.url)("handlebars/dist/cjs/handlebars.js");
  return handlebars.compile(text, { noEscape: true, strict: true });
}

function templateFiles(folder: string): Map<string, string> {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new CodegenError("there is no such folder of templates", { file: folder });
  }
  const names = readdirSync(folder).filter((name) => name.endsWith(".hbs"));
  return new Map(names.sort().map((name) => [name.slice(0, -".hbs".length), join(folder, name)]));
}
