import { execFile } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");

/** Makes a folder a strict ESM project that depends on the built runtime. */
export function makeProject(folder: string): void {
  const compilerOptions = {
    noEmit: true,
    declaration: true,
    noUnusedLocals: true,
    typeRoots: [join(ROOT, "node_modules/@types")],
  };
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ extends: join(ROOT, "tsconfig.base.json"), compilerOptions }),
  );
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  mkdirSync(join(folder, "node_modules/@dubbo-ts"), { recursive: true });
  symlinkSync(join(ROOT, "packages/runtime"), join(folder, "node_modules/@dubbo-ts/runtime"), "junction");
  symlinkSync(join(ROOT, "node_modules/@bufbuild"), join(folder, "node_modules/@bufbuild"), "junction");
}

/** What the compiler complains about. */
export function compile(folder: string, compiler = "typescript"): Promise<string> {
  return new Promise((resolve) => {
    const tsc = join(ROOT, "node_modules", compiler, "bin/tsc");
    execFile(process.execPath, [tsc], { cwd: folder }, (error, stdout) => resolve(stdout || (error?.message ?? "")));
  });
}
