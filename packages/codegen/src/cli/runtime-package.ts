import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { CodegenError } from "../model/codegen-error.js";

export type RuntimePackage = "@dubbo-ts/runtime" | "dubbo-ts";

const PACKAGES: readonly RuntimePackage[] = ["@dubbo-ts/runtime", "dubbo-ts"];

export interface Manifest {
  readonly type?: string;
  readonly scripts?: Readonly<Record<string, string>>;
  readonly version?: string;
  readonly exports?: object;
  readonly dependencies?: object;
  readonly devDependencies?: object;
  readonly peerDependencies?: object;
}

/** From the nearest manifest, which is that of `dubbo-ts` when the generator is installed as part of it. */
export function generatorVersion(): string {
  const manifests = ancestors(import.meta.dirname).map((folder) => join(folder, "package.json"));
  return readManifest(manifests.find(existsSync) as string).version ?? "";
}

/** The package that the project around `folder` has the runtime from: a declared one, else one that is installed. */
export function detectRuntime(folder: string): RuntimePackage {
  for (const ancestor of ancestors(folder)) {
    const { dependencies, devDependencies, peerDependencies } = readManifest(join(ancestor, "package.json"));
    const declared = PACKAGES.find((name) => name in { ...dependencies, ...devDependencies, ...peerDependencies });
    if (declared !== undefined) return declared;
  }
  return PACKAGES.find((name) => installedManifest(name, folder) !== undefined) ?? "@dubbo-ts/runtime";
}

/** Throws if the runtime that code in `folder` would load lacks the entry point. One that is not installed passes. */
export function assertEntryPoint(runtime: RuntimePackage, entry: string, folder: string): void {
  const file = installedManifest(runtime, folder);
  if (file === undefined) return;
  const { version, exports = {} } = readManifest(file);
  if (Object.hasOwn(exports, `./${entry}`)) return;
  const reason = `generator ${generatorVersion()} needs ${runtime}/${entry}, which the installed version ${version} lacks`;
  throw new CodegenError(`${reason}; install the same version of both`, { file });
}

function installedManifest(name: string, folder: string): string | undefined {
  return ancestors(folder)
    .map((ancestor) => join(ancestor, "node_modules", name, "package.json"))
    .find(existsSync);
}

export function ancestors(folder: string): string[] {
  const absolute = resolve(folder);
  return dirname(absolute) === absolute ? [absolute] : [absolute, ...ancestors(dirname(absolute))];
}

/** Empty if there is none, or if it is not JSON: that is for the package manager to report. */
export function readManifest(file: string): Manifest {
  try {
    return JSON.parse(readFileSync(file, "utf8").trim()) ?? {};
  } catch {
    return {};
  }
}
