import type { EmitContext, GeneratedModule } from "../model/generated-module.js";
import { claimNames } from "../model/naming.js";
import { printNames } from "./literal.js";
import { stringLiteral } from "./syntax.js";

/** The revision of the runtime's `codegen-v1` that generated code relies on. */
export const RUNTIME_REVISION = 2;

/** Re-exports everything. Names that several modules have get a prefix here. */
export function emitIndex(modules: readonly GeneratedModule[], context: EmitContext): GeneratedModule {
  const groups = modules.flatMap(({ exports }) => exports);
  const claims = groups.map((group) => ({ package: group.package, names: [...group.values, ...group.types] }));
  const prefixes = new Map(claimNames(claims, new Set()).map((prefix, position) => [groups[position], prefix]));
  const exports = modules
    .filter((module) => module.exports.length > 0)
    .map(({ path, exports }) => {
      const names = (kind: "values" | "types"): string[] =>
        exports.flatMap((group) => {
          const prefix = prefixes.get(group);
          return group[kind].map((name) => (prefix ? `${name} as ${prefix}${name}` : name));
        });
      return printNames("export", names("values"), names("types"), `./${path.replace(/\.ts$/, ".js")}`);
    });
  const data = { runtimeModule: stringLiteral(context.runtimeModule), revision: RUNTIME_REVISION, exports };
  return { path: "index.ts", source: "the other files here", code: context.render("index", data), exports: [] };
}
