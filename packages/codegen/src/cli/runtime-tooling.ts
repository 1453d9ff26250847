import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { CodegenError } from "../model/codegen-error.js";
import { assertEntryPoint, detectRuntime, type RuntimePackage } from "./runtime-package.js";

type Tooling = typeof import("@dubbo-ts/runtime/tooling");

/**
 * Loads the part of the runtime that some commands need. It is an optional peer: the project around `folder` has it,
 * or else it is installed beside the generator.
 */
export async function loadTooling(folder: string, runtime: RuntimePackage = detectRuntime(folder)): Promise<Tooling> {
  assertEntryPoint(runtime, "tooling", folder);
  const specifier = `${runtime}/tooling`;
  let location = specifier;
  try {
    location = pathToFileURL(createRequire(resolve(folder, "index.js")).resolve(specifier)).href;
  } catch {
    // The import below looks beside the generator.
  }
  try {
    return await import(location);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw cause;
    throw new CodegenError(`this needs the package ${runtime}, which is not installed`, undefined, { cause });
  }
}
