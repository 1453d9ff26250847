import { withImportExtension } from "../emit/import-extension.js";
import { emitIndex } from "../emit/index-module.js";
import { emitJava } from "../emit/java/emit-java.js";
import { commentText } from "../emit/syntax.js";
import { createRenderer } from "../emit/templates.js";
import { CodegenError } from "../model/codegen-error.js";
import type { EmitContext } from "../model/generated-module.js";
import { inferImportExtension } from "./infer-import-extension.js";
import { type LoadedApi, loadInputs } from "./load-inputs.js";
import { OPENAPI_FILE, openApiFile } from "./openapi.js";
import { type GenerateOptions, validateSettings } from "./options.js";
import { type OutputChanges, ownershipMark, planOutput, writeOutput } from "./output-folder.js";
import { assertEntryPoint, detectRuntime, generatorVersion } from "./runtime-package.js";
import { summaryOf } from "./summary.js";

export interface GenerateResult extends OutputChanges {
  /** The full name of each service. */
  readonly services: readonly string[];
  /** Every file of the output, as a path below `out`. */
  readonly files: readonly string[];
  readonly warnings: readonly string[];
}

/**
 * Does what the `codegen` command does, and prints nothing. If an input or an option is at fault, it rejects with a
 * `CodegenError` before it has touched the output folder.
 */
export async function generate(options: GenerateOptions): Promise<GenerateResult> {
  return (await generateWithSummary(options)).result;
}

/** `notes` are for people: what was left out, and how many methods have `unknown` in their signature. */
export async function generateWithSummary(
  options: GenerateOptions,
): Promise<{ result: GenerateResult; notes: string[] }> {
  validateSettings(options, ["check", "onProgress", "onDownload"]);
  if (options.out === undefined) throw new CodegenError("no output folder: name one with --out");
  const context = emitContext(options);
  const api = await loadInputs(options);
  const files = await emitFiles(api, options, context);
  const changes = planOutput(options.out, files);
  if (!options.check) writeOutput(options.out, files, changes);
  const services = [...api.java.services.map(({ declaration }) => declaration), ...(api.proto?.services ?? [])];
  const names = services.map(({ name }) => name);
  return {
    result: { ...changes, services: names, files: [...files.keys()], warnings: api.warnings },
    notes: summaryOf(api),
  };
}

function emitContext({ out, runtime = detectRuntime(out), templates }: GenerateOptions): EmitContext {
  assertEntryPoint(runtime, "codegen-v1", out);
  return { runtimeModule: `${runtime}/codegen-v1`, render: createRenderer(templates) };
}

async function emitFiles(api: LoadedApi, options: GenerateOptions, context: EmitContext): Promise<Map<string, string>> {
  const { long = "bigint", openapi = false, importExtension = inferImportExtension(options.out) } = options;
  const modules = api.java.services.length === 0 ? [] : emitJava(api.java, long, context, openapi);
  if (api.proto !== undefined)
    modules.push(...(await import("../emit/proto/emit-proto.js")).emitProto(api.proto, context, openapi));
  const flags = [...(long === "bigint" ? [] : [`--long ${long}`]), ...(openapi ? ["--openapi"] : [])];
  if (importExtension !== "js") flags.push(`--import-extension ${importExtension}`);
  const stamp = { version: generatorVersion(), options: flags.join(" ") };
  const files = new Map<string, string>();
  for (const { path, source, code } of [emitIndex(modules, context), ...modules]) {
    if (files.has(path)) throw new CodegenError(`two inputs would both be generated as ${path}`);
    const header = context.render("header", { ...stamp, source: commentText(source) });
    files.set(path, `// ${ownershipMark(path)}\n${header}\n${withImportExtension(code, importExtension)}`);
  }
  if (openapi) files.set(OPENAPI_FILE, await openApiFile(api, options));
  return files;
}
