import { dirname } from "node:path";
import type { Module } from "../maven/module.js";
import type { ClassPath, Jar, MavenInput, MavenOptions } from "../maven/resolver.js";
import { resolveCoordinate, resolvePom } from "../maven/resolver.js";
import { once } from "../model/once.js";
import { type FoundFiles, findFiles, sortFiles } from "./find-files.js";
import { isCoordinate } from "./options.js";
import { walk } from "./walk.js";

/**
 * The files that a POM or a coordinate stands for. A build's libraries are many and an API needs few of them, so the
 * class path starts small and grows when the API turns out to need more.
 */
export class MavenFiles {
  /** Its modules, or its jar. */
  readonly own: FoundFiles[] = [];
  readonly isCoordinate: boolean;
  readonly #input: MavenInput;
  readonly #modules = new Map<string, FoundFiles>();
  readonly #jars = new Map<Jar, FoundFiles[]>();
  readonly #problems: Set<string>;
  /** The POMs whose dependencies are all there. */
  readonly #completed = new Set<string>();
  readonly #documented = new Set<Jar>();

  static async open(path: string, options: MavenOptions): Promise<MavenFiles> {
    const input = await (isCoordinate(path) ? resolveCoordinate : resolvePom)(path, options);
    const files = new MavenFiles(input);
    for (const jar of input.jars) {
      const [found, ...bundled] = await findFiles(jar.file);
      files.own.push(await withSources(found as FoundFiles, jar), ...bundled);
    }
    await files.#add(input.classPath);
    return files;
  }

  private constructor(input: MavenInput) {
    this.#input = input;
    this.isCoordinate = input.jars.length > 0;
    this.#problems = new Set(input.problems);
    this.own.push(...input.modules.map(filesOf));
  }

  get isWholeBuild(): boolean {
    return this.#input.isWholeBuild;
  }

  get classpath(): FoundFiles[] {
    return [...this.#modules.values(), ...[...this.#jars.values()].flat()];
  }

  /** About each artifact that could not be had. */
  get problems(): string[] {
    return [...this.#problems];
  }

  /** Adds all that the modules with these files are compiled against. Resolves to whether that was anything new. */
  async complete(files: readonly string[]): Promise<boolean> {
    const { modules, isWholeBuild, fullClassPath } = this.#input;
    const holds = ({ sourceFolders, resourceFolders }: Module): boolean =>
      [...sourceFolders, ...resourceFolders].some((folder) => files.some((file) => dirname(file).startsWith(folder)));
    const wanted = modules.filter((module) => !this.#completed.has(module.pom) && (!isWholeBuild || holds(module)));
    const keys = this.isCoordinate ? [""].filter((key) => !this.#completed.has(key)) : wanted.map(({ pom }) => pom);
    if (files.length === 0 || keys.length === 0) return false;
    for (const key of keys) this.#completed.add(key);
    const before = this.classpath.length;
    await this.#add(await fullClassPath(wanted));
    return this.classpath.length > before;
  }

  /** Adds the sources of these class files, for their comments. Resolves to whether any were found. */
  async document(classFiles: readonly string[]): Promise<boolean> {
    const additions = [...this.#jars].map(async ([jar, [found, ...bundled]]) => {
      const used = classFiles.filter((file) => file.startsWith(`${jar.file}!/`));
      if (found === undefined || used.length === 0 || this.#documented.has(jar)) return false;
      this.#documented.add(jar);
      const names = new Set(
        used.map((file) => file.slice(`${jar.file}!/`.length).replace(/(?:\$[^/]*)?\.class$/, ".java")),
      );
      const documented = await withSources(found, jar, names);
      this.#jars.set(jar, [documented, ...bundled]);
      return documented.sources.length > 0;
    });
    return (await Promise.all(additions)).includes(true);
  }

  async #add({ modules, jars, problems }: ClassPath): Promise<void> {
    for (const problem of problems) this.#problems.add(problem);
    for (const module of modules) {
      if (!this.#input.modules.some(({ pom }) => pom === module.pom))
        once(this.#modules, module.pom, () => filesOf(module));
    }
    const known = new Set([...this.#jars.keys()].map(({ file }) => file));
    for (const jar of jars.filter(({ file }) => !known.has(file))) {
      // Some libraries pack sources too, which would all be parsed.
      const found = (await findFiles(jar.file)).map((each) =>
        each.classes.length > 0 ? { ...each, sources: [] } : each,
      );
      this.#jars.set(jar, found);
    }
  }
}

function filesOf({ sourceFolders, resourceFolders }: Module): FoundFiles {
  const resources = resourceFolders
    .flatMap((folder) => walk(folder))
    .filter(({ name }) => !/\.(?:java|class)$/i.test(name));
  const sources = sourceFolders.flatMap((folder) => walk(folder)).filter(({ name }) => !/\.class$/i.test(name));
  // One folder may lie in another.
  return sortFiles(
    [...new Map([...resources, ...sources].reverse().map((file) => [file.path, file])).values()].reverse(),
  );
}

async function withSources(found: FoundFiles, jar: Jar, only?: ReadonlySet<string>): Promise<FoundFiles> {
  const file = await jar.sources();
  if (file === undefined) return found;
  const [{ sources, packageInfos }] = (await findFiles(file)) as [FoundFiles];
  return {
    ...found,
    sources: sources.filter(({ name }) => only?.has(name) ?? true),
    packageInfos: [...found.packageInfos, ...packageInfos],
  };
}
