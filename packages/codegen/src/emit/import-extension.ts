/** How a relative import ends: `./types.js`, `./types.ts` or `./types`. */
export type ImportExtension = "js" | "ts" | "none";

/** A whole statement from the start of a line, where no comment and no string of an input can stand. */
const RELATIVE_IMPORT = /^((?:import|export)(?: type)? \{[^}]*\} from "\.\.?\/(?:[^"\\\n]|\\.)*)\.js";$/gm;

/** The emitters and the templates write `.js`, and this is the one place that spells it otherwise. */
export function withImportExtension(code: string, extension: ImportExtension): string {
  return extension === "js" ? code : code.replace(RELATIVE_IMPORT, extension === "ts" ? '$1.ts";' : '$1";');
}
