import type { ReadSource } from "../java/read-sources.js";
import { type Api, slotsOf } from "../model/api.js";
import { buildApi } from "../model/build-api.js";
import { ClassIndex } from "../model/class-index.js";
import { CodegenError } from "../model/codegen-error.js";
import { isConstraint } from "../model/constraints.js";
import type { ReadContext } from "../model/input-file.js";
import type { ClassLibrary } from "../model/java-class.js";
import { withoutPackage } from "../model/naming.js";
import type { Selection } from "../model/selection.js";
import type { FoundFiles } from "./find-files.js";

export interface JavaInputs {
  readonly inputs: readonly FoundFiles[];
  readonly classpath: readonly FoundFiles[];
  /** What running providers have published. Any other input or class path entry knows a class better. */
  readonly published: readonly ClassLibrary[];
}

/** Reads the Java among the inputs, and reports what is wrong with the part of it that is used. */
export async function loadJava(
  found: JavaInputs,
  selection: Selection,
  context: ReadContext,
  strict: boolean,
): Promise<Api> {
  const entries = [...found.inputs, ...found.classpath];
  const compiled = await Promise.all(entries.map(readCompiled));
  const files = entries.flatMap(({ sources }) => sources);
  const reader = files.length === 0 ? undefined : await import("../java/read-sources.js");
  const read = (await reader?.readSources(files, merge(compiled), context)) ?? [];
  const unassigned = [...read];
  const sources = entries.map((entry) => unassigned.splice(0, entry.sources.length));
  // Sources come first, for their comments and parameter names.
  const inputSources = sources.slice(0, found.inputs.length).flat();
  const classpath = sources
    .map((each, position) => merge([...each.map(({ classes }) => classes), compiled[position] as ClassLibrary]))
    .slice(found.inputs.length);
  const own = merge([...inputSources.map(({ classes }) => classes), ...compiled.slice(0, found.inputs.length)]);
  const published = [...merge(found.published)].map(
    ([name, load]) => [name, classpath.find((library) => library.has(name))?.get(name) ?? load] as const,
  );
  const index = new ClassIndex(merge([own, new Map(published)]), classpath);
  const api = buildApi(index, selection);
  reportUnreadable(api, index, inputSources, new Set(own.keys()), selection, context);
  reportDuplicates(api, inputSources, context);
  for (const problem of [missingTypes(api), unresolvedConstraints(api)]) {
    if (problem !== undefined && strict) throw new CodegenError(problem);
    if (problem !== undefined) context.warn(problem);
  }
  return api;
}

async function readCompiled({ classes }: FoundFiles): Promise<ClassLibrary> {
  if (classes.length > 0) throw new CodegenError("class files cannot be read yet");
  return new Map();
}

/** The first of each name counts. */
function merge(libraries: readonly ClassLibrary[]): ClassLibrary {
  return new Map(libraries.flatMap((library) => [...library]).reverse());
}

/** A file that cannot be read stops the run if it may hold a service, or a subclass of a type that is used. */
function reportUnreadable(
  api: Api,
  index: ClassIndex,
  sources: readonly ReadSource[],
  inputNames: ReadonlySet<string>,
  selection: Selection,
  context: ReadContext,
): void {
  const broken = new Map(sources.flatMap(({ broken }) => (broken === undefined ? [] : [[broken.error, broken]])));
  const extensible = [...api.classes.values()].filter(({ declared, substitute }) => declared || substitute);
  const parents = new Set(extensible.map(({ declaration }) => withoutPackage(declaration.name).split("$").at(-1)));
  const skipped = new Set<CodegenError>();
  for (const [name, error] of index.unreadable) {
    if (!inputNames.has(name) || selection.excludes(name)) continue;
    const outline = broken.get(error);
    const mayBeService = (outline?.interfaces.includes(name) ?? true) && selection.selects(name);
    if (mayBeService || api.services.length === 0 || outline?.parents.some((parent) => parents.has(parent)))
      throw error;
    skipped.add(error);
  }
  for (const { message } of skipped) context.warn(`left out a file that no service uses: ${message.split("\n")[0]}`);
}

function reportDuplicates(api: Api, sources: readonly ReadSource[], context: ReadContext): void {
  const used = new Map(
    [...api.services, ...api.classes.values()].map(({ declaration }) => [declaration.name, declaration]),
  );
  for (const { file, classes } of sources) {
    for (const name of classes.keys()) {
      const first = used.get(name);
      if (first === undefined || first.outer !== undefined || first.location.file === file) continue;
      context.warn(`${name} is declared twice: ${first.location.file} is used, and ${file} is not`);
    }
  }
}

function missingTypes({ missing }: Api): string | undefined {
  if (missing.length === 0) return undefined;
  const lines = missing.map(({ name, guessed }) => `\n  ${name}${guessed ? " (its package is a guess)" : ""}`);
  const count = missing.length === 1 ? "1 type was" : `${missing.length} types were`;
  return `${count} not supplied, and so \`unknown\`; add their sources or jars with --classpath:${lines.join("")}`;
}

function unresolvedConstraints({ services, classes }: Api): string | undefined {
  const slots = [
    ...services.flatMap(({ methods }) => methods.flatMap(slotsOf)),
    ...[...classes.values()].flatMap(({ fields }) => fields),
  ];
  const annotations = slots.flatMap(({ type }) => type.annotations ?? []).filter(isConstraint);
  const constants = new Set(annotations.flatMap(({ unresolved }) => [...(unresolved?.values() ?? [])]));
  if (constants.size === 0) return undefined;
  return `left out the constraints that need ${[...constants].join(", ")}; add their sources or jars with --classpath`;
}
