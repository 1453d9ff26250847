import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { type Artifact, coordinateOf, parseCoordinate, UnresolvedError } from "./artifact.js";
import { ArtifactStore, type StoreOptions } from "./artifact-store.js";
import { compileDependencies, MAX_RELOCATIONS, type Resolved } from "./dependency-graph.js";
import { type Model, ModelBuilder, noting } from "./model-builder.js";
import { type Module, moduleOf } from "./module.js";
import { Reactor } from "./reactor.js";
import type { Repository } from "./repository.js";
import { readSettings } from "./settings.js";

export interface MavenOptions extends StoreOptions {
  /** The user's `settings.xml`. */
  readonly settings?: string | undefined;
}

export interface Jar {
  readonly coordinate: string;
  readonly file: string;
  /** Gets the sources jar, if there is one. */
  sources(): Promise<string | undefined>;
}

export interface ClassPath {
  readonly modules: readonly Module[];
  readonly jars: readonly Jar[];
  /** About each artifact that could not be had. */
  readonly problems: readonly string[];
}

/** What a POM or a coordinate stands for. */
export interface MavenInput extends ClassPath {
  /** The POM lists modules. */
  readonly isWholeBuild: boolean;
  /** What it is compiled against, as far as that is cheap to know: sibling modules, or compile dependencies. */
  readonly classPath: ClassPath;
  /** All that some of its modules, or its jar, are compiled against. This may download much. */
  fullClassPath(modules: readonly Module[]): Promise<ClassPath>;
}

export async function resolvePom(file: string, options: MavenOptions): Promise<MavenInput> {
  const settings = readSettings(options.settings, dirname(file));
  const reactor = new Reactor(file, settings, options.warn);
  const store = new ArtifactStore(settings, options);
  const [local, remote] = [undefined, store].map((each) => new ModelBuilder(settings, each, reactor)) as [
    ModelBuilder,
    ModelBuilder,
  ];
  const projects = reactor.selected.filter(
    ({ packaging }, index) => packaging !== "pom" || (index === 0 && reactor.selected.length === 1),
  );
  const siblings: Resolved[] = [];
  for (const project of projects)
    siblings.push(...(await compileDependencies(await local.build(project), local, undefined, true)));
  return {
    modules: projects.map(moduleOf),
    jars: [],
    problems: [],
    isWholeBuild: reactor.selected.length > 1,
    classPath: { modules: modulesAmong(siblings), jars: [], problems: [] },
    async fullClassPath(modules) {
      const roots: Model[] = [];
      for (const project of projects) {
        if (modules.some(({ pom }) => pom === project.pom.file)) roots.push(await remote.build(project));
      }
      return classPathOf(roots, remote, store, true, options);
    },
  };
}

export async function resolveCoordinate(coordinate: string, options: MavenOptions): Promise<MavenInput> {
  const settings = readSettings(options.settings);
  const store = new ArtifactStore(settings, options);
  const builder = new ModelBuilder(settings, store);
  let artifact = await store.pinned(parseCoordinate(coordinate), []);
  const problems: UnresolvedError[] = [];
  let project = await noting(problems, builder.locate(artifact, []));
  for (let count = 0; count < MAX_RELOCATIONS; count++) {
    const moved = project?.relocated(artifact);
    if (moved === undefined) break;
    artifact = moved;
    options.warn(`${coordinate} has moved to ${coordinateOf(artifact)}`);
    project = await noting(problems, builder.locate(artifact, []));
  }
  const roots = project === undefined ? [] : [await builder.build(project)];
  if (project?.packaging === "pom" && !existsSync(project.pom.file.replace(/pom$/, "jar"))) {
    const names = project.all("modules/module").map((module) => module.text());
    const hint = names.length === 0 ? "" : `; name one of its modules: ${names.join(", ")}`;
    throw new UnresolvedError(`${coordinate} is a POM without classes${hint}`);
  }
  const extension = project?.packaging === "war" ? "war" : artifact.extension;
  return {
    modules: [],
    jars: [await jarOf({ ...artifact, extension }, roots[0]?.repositories ?? [], store, options)],
    problems: problems.map(({ message }) => message),
    isWholeBuild: false,
    classPath: await classPathOf(roots, builder, store, false, options),
    fullClassPath: () => classPathOf(roots, builder, store, true, options),
  };
}

async function classPathOf(
  roots: readonly Model[],
  builder: ModelBuilder,
  store: ArtifactStore,
  isComplete: boolean,
  options: MavenOptions,
): Promise<ClassPath> {
  const all: Resolved[] = [];
  for (const root of roots) all.push(...(await compileDependencies(root, builder, store, isComplete)));
  // Modules may use several versions of a library, but only the first of each class would count.
  const libraries = new Map<string, Resolved>();
  for (const each of all.filter(({ artifact, model }) => artifact.extension === "jar" && !model?.project.pom.folder)) {
    const key = coordinateOf({ ...each.artifact, version: "" });
    if (!libraries.has(key)) libraries.set(key, each);
  }
  const jars = [...libraries.values()].map(
    async ({ artifact, model, repositories, systemPath }): Promise<Jar | UnresolvedError[]> => {
      const coordinate = coordinateOf(artifact);
      if (systemPath !== undefined) {
        if (existsSync(systemPath)) return { coordinate, file: systemPath, sources: async () => undefined };
        return [new UnresolvedError(`could not get ${coordinate}: there is no ${systemPath}`)];
      }
      const failures: UnresolvedError[] = [];
      // A jar may be there without its POM. If both are missing, that has been said once.
      return (await noting(failures, jarOf(artifact, repositories, store, options))) ?? (model ? failures : []);
    },
  );
  const results = await Promise.all(jars);
  const problems = [...[...roots, ...all].flatMap((each) => each.problems), ...results.filter(Array.isArray).flat()];
  return {
    modules: modulesAmong(all),
    jars: results.filter((each): each is Jar => !Array.isArray(each)),
    problems: [...new Set(problems.map(({ message }) => message))],
  };
}

async function jarOf(
  artifact: Artifact,
  repositories: readonly Repository[],
  store: ArtifactStore,
  { warn }: MavenOptions,
): Promise<Jar> {
  return {
    coordinate: coordinateOf(artifact),
    file: await store.file(artifact, repositories),
    async sources() {
      const problems: UnresolvedError[] = [];
      const file = await noting(problems, store.sources(artifact, repositories));
      for (const { isAbsent, message } of problems)
        if (!isAbsent) warn(`names and comments may be missing: ${message}`);
      return file;
    },
  };
}

function modulesAmong(dependencies: readonly Resolved[]): Module[] {
  const projects = dependencies.flatMap(({ model, artifact }) =>
    model?.project.pom.folder !== undefined && artifact.extension === "jar" ? [model.project] : [],
  );
  return [...new Map(projects.map((project) => [project.pom, project])).values()].map(moduleOf);
}
