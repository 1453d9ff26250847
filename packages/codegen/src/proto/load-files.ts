import { CodegenError } from "../model/codegen-error.js";
import type { InputFile, ReadContext } from "../model/input-file.js";
import { MissingImportsError } from "../model/missing-imports-error.js";
import { bundledFile, isWellKnown } from "./bundled-files.js";
import { readDescriptorSet } from "./descriptor-set.js";
import { FileFinder, type SourceFile, sourceFile } from "./file-finder.js";
import { isPlainPath, ProtoFile } from "./proto-file.js";

export interface LoadedFiles {
  /** Each comes after those that it imports, and has a name of its own. */
  readonly files: readonly ProtoFile[];
  readonly inputs: ReadonlySet<ProtoFile>;
  readonly bundled: ReadonlySet<ProtoFile>;
}

/** Reads `.proto` files and descriptor sets, and everything that they import. */
export function loadFiles(
  inputs: readonly InputFile[],
  importable: readonly InputFile[],
  context: ReadContext,
): LoadedFiles {
  const sources = inputs
    .filter(isSource)
    .map(sourceFile)
    .filter(({ place }) => !isWellKnownCopy(place));
  const loader = new Loader(new FileFinder(sources, importable.filter(isSource)), context);
  const compiled = inputs.filter((file) => !isSource(file)).flatMap((set) => loader.addSet(set));
  for (const set of importable.filter((file) => !isSource(file))) loader.addSet(set);
  const roots = new Set([...sources.map((source) => loader.parse(source)), ...compiled]);
  for (const file of roots) loader.resolveImports(file);
  loader.assertComplete();
  loader.settleNames();
  return { files: [...loader.resolved], inputs: roots, bundled: new Set(loader.bundled.values()) };
}

function isSource({ name }: InputFile): boolean {
  return /\.proto$/i.test(name);
}

function isWellKnownCopy(place: string): boolean {
  return isWellKnown(place.slice(place.lastIndexOf("/google/protobuf/") + 1));
}

class Loader {
  /** In the order of their dependencies. */
  readonly resolved = new Set<ProtoFile>();
  readonly bundled = new Map<string, ProtoFile>();
  readonly #finder: FileFinder;
  readonly #context: ReadContext;
  readonly #compiled = new Map<string, ProtoFile>();
  readonly #byIdentity = new Map<string, ProtoFile>();
  readonly #byContent = new Map<string, ProtoFile>();
  readonly #sources = new Map<ProtoFile, SourceFile>();
  /** The chain of imports that is being followed. */
  readonly #open = new Set<ProtoFile>();
  /** The first import of each name that was not found. */
  readonly #missing = new Map<string, CodegenError>();

  constructor(finder: FileFinder, context: ReadContext) {
    this.#finder = finder;
    this.#context = context;
  }

  /** Of files with one name in several sets, the first counts. */
  addSet(set: InputFile): ProtoFile[] {
    const added: ProtoFile[] = [];
    for (const file of readDescriptorSet(set)) {
      if (isWellKnown(file.proto.name) || this.#compiled.has(file.proto.name)) continue;
      this.#compiled.set(file.proto.name, file);
      added.push(file);
    }
    return added;
  }

  /** Copies of a file, such as a provider's and a consumer's module each hold, are one file. */
  parse(source: SourceFile): ProtoFile {
    let file = this.#byIdentity.get(source.identity);
    if (file) return file;
    const text = this.#context.text(source.input);
    const content = source.place.slice(source.place.lastIndexOf("/")) + text;
    file = this.#byContent.get(content);
    if (!file) {
      file = ProtoFile.parse(source.input, text);
      this.#byContent.set(content, file);
      this.#sources.set(file, source);
    }
    this.#byIdentity.set(source.identity, file);
    return file;
  }

  resolveImports(file: ProtoFile): void {
    if (this.resolved.has(file)) return;
    this.#open.add(file);
    file.dependencies = file.proto.dependency.flatMap((name, index) => {
      const imported = this.#find(name, file, index);
      if (imported === undefined) return [];
      if (this.#open.has(imported)) {
        const chain = [...this.#open].map(({ path }) => path);
        const cycle = [...chain.slice(chain.indexOf(imported.path)), imported.path];
        file.failImport(index, `the imports form a cycle: ${cycle.join(" -> ")}`);
      }
      if (isPlainPath(name)) imported.proto.name ||= name;
      this.resolveImports(imported);
      return imported;
    });
    this.#open.delete(file);
    this.resolved.add(file);
  }

  /** Reports all missing imports at once, since each would otherwise cost a run. */
  assertComplete(): void {
    const [first, ...others] = this.#missing.values();
    if (first !== undefined) throw new MissingImportsError(first, others);
  }

  #find(name: string, importer: ProtoFile, index: number): ProtoFile | undefined {
    const compiled = this.#compiled.get(name);
    if (compiled) return compiled;
    const sources = isWellKnown(name)
      ? []
      : this.#finder.find(name, this.#sources.get(importer), importer.proto.package);
    const [found, rival] = new Set(sources.map((source) => this.parse(source)));
    const quoted = JSON.stringify(name);
    if (found && rival) importer.failImport(index, `${quoted} may be ${found.path} or ${rival.path}; choose with -I`);
    if (found) return found;
    const bundled = this.bundled.get(name) ?? bundledFile(name);
    if (bundled !== undefined) this.bundled.set(name, bundled);
    else if (!this.#missing.has(name)) {
      const reason = `the import ${quoted} was not found; pass the folder that it lies below with -I`;
      this.#missing.set(name, new CodegenError(reason, importer.importLocation(index)));
    }
    return bundled;
  }

  /** A file has the name that it is first imported by. Where two would be equal, one takes in more of its path. */
  settleNames(): void {
    const taken = new Set([...this.resolved].filter((file) => !this.#sources.has(file)).map(({ proto }) => proto.name));
    const sources = [...this.#sources].filter(([file]) => this.resolved.has(file));
    for (const [{ proto }, source] of sources.toSorted(([a], [b]) => Number(!a.proto.name) - Number(!b.proto.name))) {
      const parts = source.place.split("/").filter((part) => part !== "");
      const wanted = proto.name || this.#finder.nameOf(source, proto.package);
      let name = isPlainPath(wanted) ? wanted : parts.slice(-1).join();
      for (let length = name.split("/").length + 1; taken.has(name); length++) {
        name = length > parts.length ? `_/${name}` : parts.slice(-length).join("/");
      }
      taken.add(name);
      proto.name = name;
    }
    for (const file of this.resolved) file.proto.dependency = file.dependencies.map(({ proto }) => proto.name);
  }
}
