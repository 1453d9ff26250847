import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { ImportExtension } from "../emit/import-extension.js";
import { ancestors, type Manifest, readManifest } from "./runtime-package.js";
import { compilerOptionsOf } from "./tsconfig.js";

/** `node main.ts` with flags at most. `ts-node` and its like are other commands. */
const NODE_RUNS_TYPESCRIPT =
  /(?<![\w-])node(?:\s+--(?:env-file\S*|watch-path)\s+[^\s-]\S*|\s+--\S+)*\s+[^\s-]\S*\.m?ts\b/;
/** These flags may load a compiler, also from `NODE_OPTIONS`. */
const PRELOADS = /(?<![\w-])(?:-r|--import|--require|--(?:experimental-)?loader)\b/;
/** They translate each file and leave its imports as they are, while `tsc` only checks. */
const TRANSPILERS = ["@swc/cli", "@babel/cli"];

/**
 * The extension that the project around `folder` can load. `js` is right for `tsc` in every mode, so it stays unless
 * the project shows that it cannot work, or that another surely does.
 */
export function inferImportExtension(folder: string): ImportExtension {
  const nearest = (name: string): string | undefined =>
    ancestors(folder)
      .map((ancestor) => join(ancestor, name))
      .find(existsSync);
  const manifestFile = nearest("package.json");
  const manifest = manifestFile === undefined ? {} : readManifest(manifestFile);
  if (stripsTypes(manifest.scripts?.start)) return "ts";
  const tsconfig = nearest("tsconfig.json");
  if (tsconfig === undefined) {
    if (dependsOn(manifest, "next")) return "none";
    const runsSources = Object.values(manifest.scripts ?? {}).some(stripsTypes);
    return runsSources || (nearest("deno.json") ?? nearest("deno.jsonc")) !== undefined ? "ts" : "js";
  }
  const extension = extensionFor(tsconfig, manifest);
  // A second configuration may build the same files otherwise, as a library's does for its ES modules.
  const others = readdirSync(dirname(tsconfig)).filter((name) => /^tsconfig[.-](?!base\.).+\.json$/.test(name));
  const agrees = (name: string): boolean => extensionFor(join(dirname(tsconfig), name), manifest) === extension;
  return others.every(agrees) || dependsOn(manifest, "next") ? extension : "js";
}

function extensionFor(tsconfig: string, manifest: Manifest): ImportExtension {
  const options = compilerOptionsOf(tsconfig);
  if (options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions) return "ts";
  const module = options.module?.toLowerCase() ?? "";
  const resolution = options.moduleResolution?.toLowerCase();
  const isCommonJs = manifest.type !== "module";
  // `require` finds a file without its extension, while webpack and Jest do not find `x.ts` for `x.js`.
  if (module === "commonjs" || module.startsWith("node")) return isCommonJs ? "none" : "js";
  if (dependsOn(manifest, "next")) return "none";
  // If `tsc` or a transpiler writes ES modules, Node.js may be what loads them.
  if (!isCommonJs && TRANSPILERS.some((name) => dependsOn(manifest, name))) return "js";
  const isBundled = options.noEmit || (isCommonJs && dependsOn(manifest, "ts-loader"));
  return isBundled && (resolution === "bundler" || module === "preserve") ? "none" : "js";
}

function stripsTypes(script: unknown): boolean {
  return typeof script === "string" && NODE_RUNS_TYPESCRIPT.test(script) && !PRELOADS.test(script);
}

function dependsOn({ dependencies, devDependencies }: Manifest, name: string): boolean {
  return name in { ...dependencies, ...devDependencies };
}
