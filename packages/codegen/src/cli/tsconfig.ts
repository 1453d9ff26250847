/** TypeScript's own reader would take longer to load than a small API takes to generate. */
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, resolve } from "node:path";

/** The options that decide how imports are resolved. */
export interface CompilerOptions {
  readonly module?: string;
  readonly moduleResolution?: string;
  readonly noEmit?: boolean;
  readonly allowImportingTsExtensions?: boolean;
  readonly rewriteRelativeImportExtensions?: boolean;
}

const STRING_OR_COMMENT = /("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g;
const STRING_OR_LAST_COMMA = /("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])/g;

/** With those that the file inherits. Empty if any of the files cannot be read: that is for the compiler to report. */
export function compilerOptionsOf(file: string): CompilerOptions {
  try {
    const options = read(file, []);
    return [options.module, options.moduleResolution].every((each) => typeof (each ?? "") === "string") ? options : {};
  } catch {
    return {};
  }
}

function read(file: string, heirs: readonly string[]): CompilerOptions {
  if (heirs.includes(file)) throw new Error(`${file} extends itself`);
  const text = readFileSync(file, "utf8").replace(STRING_OR_COMMENT, "$1").replace(STRING_OR_LAST_COMMA, "$1");
  const { extends: bases = [], compilerOptions } = JSON.parse(text.trim());
  const inherited = [bases].flat().map((base: string) => read(locate(base, file), [...heirs, file]));
  return Object.assign({}, ...inherited, compilerOptions);
}

function locate(base: string, heir: string): string {
  if (base.startsWith(".") || isAbsolute(base)) {
    const path = resolve(dirname(heir), base);
    return existsSync(path) && statSync(path).isFile() ? path : `${path}.json`;
  }
  const find = createRequire(heir).resolve;
  try {
    return find(`${base}/tsconfig.json`);
  } catch {
    return find(base);
  }
}
