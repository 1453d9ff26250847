// Builds each package into its dist folder.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bundle } from "./bundle.js";
import { bundleCodegen } from "./bundle-codegen.js";

const root = join(import.meta.dirname, "..");
const runtime = join(root, "packages", "runtime");
const codegen = join(root, "packages", "codegen");
// By path, because the TypeScript 5 that tests use has a bin of the same name.
const tsc = join(root, "node_modules", "typescript", "bin", "tsc");

function compile(folder, ...flags) {
  rmSync(join(folder, "dist"), { recursive: true, force: true });
  const { status } = spawnSync(process.execPath, [tsc, "--project", folder, ...flags], { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

/** TypeScript takes a declaration's format from the nearest manifest, so the same text serves CommonJS in dist/cjs. */
function declareCommonJs(folder) {
  const dist = join(folder, "dist");
  for (const file of readdirSync(dist, { recursive: true })) {
    if (file.endsWith(".d.ts")) cpSync(join(dist, file), join(dist, "cjs", file));
  }
  writeFileSync(join(dist, "cjs", "package.json"), `${JSON.stringify({ type: "commonjs", sideEffects: false })}\n`);
}

compile(runtime, "--emitDeclarationOnly");
declareCommonJs(runtime);
await bundle(runtime);

compile(codegen, "--emitDeclarationOnly");
declareCommonJs(codegen);
await bundleCodegen(codegen);
// Build scripts load the generator in plain Node.js, whose require() takes an ES module.
writeFileSync(join(codegen, "dist", "cjs", "index.js"), 'module.exports = require("../index.js");\n');
cpSync(join(root, "templates"), join(codegen, "dist", "templates"), { recursive: true });
for (const file of ["tree-sitter-java/tree-sitter-java.wasm", "tree-sitter-java/LICENSE"]) {
  cpSync(join(root, "node_modules", file), join(codegen, "dist", file));
}
chmodSync(join(codegen, "dist", "bin.js"), 0o755);
