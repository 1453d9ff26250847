// Compiles each package into its dist folder.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, rmSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
// By path, because the TypeScript 5 that tests use has a bin of the same name.
const tsc = join(root, "node_modules", "typescript", "bin", "tsc");

for (const name of ["runtime", "codegen"]) {
  const folder = join(root, "packages", name);
  rmSync(join(folder, "dist"), { recursive: true, force: true });
  const { status } = spawnSync(process.execPath, [tsc, "--project", folder], { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

const codegen = join(root, "packages", "codegen", "dist");
cpSync(join(root, "templates"), join(codegen, "templates"), { recursive: true });
for (const file of ["tree-sitter-java/tree-sitter-java.wasm", "tree-sitter-java/LICENSE"]) {
  cpSync(join(root, "node_modules", file), join(codegen, file));
}
chmodSync(join(codegen, "bin.js"), 0o755);
