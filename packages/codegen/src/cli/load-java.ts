import type { ReadSource } from "../java/read-sources.js";
import { ClassIndex, parentsOf } from "../model/class-index.js";
import type { ReadContext } from "../model/input-file.js";
import type { ClassLibrary, JavaClass } from "../model/java-class.js";
import { withNullDefaults } from "../model/null-defaults.js";
import { once } from "../model/once.js";
import type { FoundFiles } from "./find-files.js";
import type { InputOptions } from "./options.js";

const PROVIDER_ANNOTATION = /^(?:org\.apache|com\.alibaba)\.dubbo\.config\.annotation\.(?:Dubbo)?Service$/;

export interface JavaInputs {
  readonly inputs: readonly FoundFiles[];
  readonly classpath: readonly FoundFiles[];
  /** What running providers have published. Any other input or class path entry knows a class better. */
  readonly published: ClassLibrary;
}

export interface LoadedJava {
  readonly index: ClassIndex;
  /** The classes among which services are looked for. */
  readonly offered: readonly JavaClass[];
  /** Those of the inputs. */
  readonly sources: readonly ReadSource[];
}

/** A run loads its Java again when it has fetched more of the class path. */
const compiledLibraries = new WeakMap<FoundFiles["classes"], Promise<ClassLibrary>>();

/** Reads the Java among the inputs and on the class path. */
export async function loadJava(found: JavaInputs, options: InputOptions, context: ReadContext): Promise<LoadedJava> {
  const entries = [...found.inputs, ...found.classpath];
  const compiled = await Promise.all(
    entries.map(({ classes }) => once(compiledLibraries, classes, () => readCompiled(classes))),
  );
  const files = entries.flatMap(({ sources }) => sources);
  const reader = files.length === 0 ? undefined : await import("../java/read-sources.js");
  const read = (await reader?.readSources(files, merge(compiled), context)) ?? [];
  const unassigned = [...read];
  const sources = entries.map((entry) => unassigned.splice(0, entry.sources.length));
  // Sources come first, for their comments and parameter names.
  const inputSources = sources.slice(0, found.inputs.length).flat();
  const withDefaults = await nullDefaults(entries, options, context);
  const classpath = sources
    .map((each, position) => merge([...each.map(({ classes }) => classes), compiled[position] as ClassLibrary]))
    .slice(found.inputs.length);
  const own = merge([...inputSources.map(({ classes }) => classes), ...compiled.slice(0, found.inputs.length)]);
  const published = [...found.published].map(
    ([name, load]) => [name, classpath.find((library) => library.has(name))?.get(name) ?? load] as const,
  );
  const index = new ClassIndex(withDefaults(merge([own, new Map(published)])), classpath.map(withDefaults));
  const bundled = classpath.filter((_, position) => found.classpath[position]?.isLibrary);
  return { index, offered: [...index.inputs, ...providedInterfaces(index, bundled)], sources: inputSources };
}

async function nullDefaults(
  entries: readonly FoundFiles[],
  { nullMarked = false, nonNullElements = false }: InputOptions,
  context: ReadContext,
): Promise<(library: ClassLibrary) => ClassLibrary> {
  if (!nullMarked && !nonNullElements) return (library) => library;
  const infos = entries.flatMap(({ packageInfos }) => packageInfos);
  const around = nullMarked
    ? (await import("../java/package-annotations.js")).packageAnnotations(infos, context)
    : undefined;
  return (library) => withNullDefaults(library, { around, nonNullElements });
}

/** An application's jar has the services' implementations, and their interfaces in the jars that it bundles. */
function providedInterfaces(index: ClassIndex, bundled: readonly ClassLibrary[]): JavaClass[] {
  const names = index.inputs
    .filter(({ annotations }) => annotations.some(({ name }) => PROVIDER_ANNOTATION.test(name)))
    .flatMap((provider) => parentsOf(provider).map(({ name }) => name))
    .filter((name) => bundled.some((library) => library.has(name)));
  return names.flatMap((name) => index.get(name) ?? []);
}

async function readCompiled(classes: FoundFiles["classes"]): Promise<ClassLibrary> {
  return classes.length === 0 ? new Map() : (await import("../java/classfile/class-files.js")).readClassFiles(classes);
}

/** The first of each name counts. */
function merge(libraries: readonly ClassLibrary[]): ClassLibrary {
  const filled = libraries.filter(({ size }) => size > 0);
  return filled.length === 1
    ? (filled[0] as ClassLibrary)
    : new Map(filled.flatMap((library) => [...library]).reverse());
}
