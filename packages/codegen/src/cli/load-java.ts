import type { Api } from "../model/api.js";
import { buildApi } from "../model/build-api.js";
import { ClassIndex, parentsOf } from "../model/class-index.js";
import { CodegenError } from "../model/codegen-error.js";
import { warnOfLostRoutes } from "../model/http/java-routes.js";
import type { ReadContext } from "../model/input-file.js";
import type { ClassLibrary, JavaClass } from "../model/java-class.js";
import type { Selection } from "../model/selection.js";
import type { FoundFiles } from "./find-files.js";
import {
  duplicateClasses,
  missingTypes,
  protobufServices,
  unreadableFiles,
  unresolvedConstraints,
} from "./java-problems.js";

const PROVIDER_ANNOTATION = /^(?:org\.apache|com\.alibaba)\.dubbo\.config\.annotation\.(?:Dubbo)?Service$/;

export interface JavaInputs {
  readonly inputs: readonly FoundFiles[];
  readonly classpath: readonly FoundFiles[];
  /** What running providers have published. Any other input or class path entry knows a class better. */
  readonly published: ClassLibrary;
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
  const published = [...found.published].map(
    ([name, load]) => [name, classpath.find((library) => library.has(name))?.get(name) ?? load] as const,
  );
  const index = new ClassIndex(merge([own, new Map(published)]), classpath);
  const bundled = classpath.filter((_, position) => found.classpath[position]?.isLibrary);
  const api = buildApi(index, [...index.inputs, ...providedInterfaces(index, bundled)], selection);

  const gaps = [...missingTypes(api), ...unresolvedConstraints(api)];
  const warnings = [
    ...unreadableFiles(api, index, inputSources, selection),
    ...duplicateClasses(api, inputSources),
    ...protobufServices(api),
    ...gaps,
  ];
  if (strict && gaps.length > 0) throw new CodegenError(gaps.join("\n"));
  for (const warning of warnings) context.warn(warning);
  warnOfLostRoutes(api, context.warn);
  return api;
}

/** An application's jar has the services' implementations, and their interfaces in the jars that it bundles. */
function providedInterfaces(index: ClassIndex, bundled: readonly ClassLibrary[]): JavaClass[] {
  const names = index.inputs
    .filter(({ annotations }) => annotations.some(({ name }) => PROVIDER_ANNOTATION.test(name)))
    .flatMap((provider) => parentsOf(provider).map(({ name }) => name))
    .filter((name) => bundled.some((library) => library.has(name)));
  return names.flatMap((name) => index.get(name) ?? []);
}

async function readCompiled({ classes }: FoundFiles): Promise<ClassLibrary> {
  return classes.length === 0 ? new Map() : (await import("../java/classfile/class-files.js")).readClassFiles(classes);
}

/** The first of each name counts. */
function merge(libraries: readonly ClassLibrary[]): ClassLibrary {
  return new Map(libraries.flatMap((library) => [...library]).reverse());
}
