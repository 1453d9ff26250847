import { CodegenError } from "../model/codegen-error.js";
import { once } from "../model/once.js";
import { type Artifact, coordinateOf, UnresolvedError } from "./artifact.js";
import type { ArtifactStore } from "./artifact-store.js";
import { type Dependency, type Pom, readPom } from "./pom.js";
import { Project } from "./project.js";
import type { Reactor } from "./reactor.js";
import type { Repository } from "./repository.js";
import type { Settings } from "./settings.js";

/** Maven's effective POM, as far as dependencies go. */
export interface Model {
  readonly project: Project;
  /** By key, with that of the imported BOMs. */
  readonly management: ReadonlyMap<string, Dependency>;
  readonly dependencies: readonly Dependency[];
  /** Those of the POMs that led here, then its own. */
  readonly repositories: readonly Repository[];
  /** The parents and BOMs that could not be had, for lack of which it may be incomplete. */
  readonly problems: readonly UnresolvedError[];
}

/** Builds effective POMs. Without a store, it knows only what is checked out. */
export class ModelBuilder {
  readonly #settings: Settings;
  readonly #store: ArtifactStore | undefined;
  readonly #reactor: Reactor | undefined;
  readonly #poms = new Map<string, Pom>();
  readonly #models = new Map<Pom, Model>();

  constructor(settings: Settings, store: ArtifactStore | undefined, reactor?: Reactor) {
    this.#settings = settings;
    this.#store = store;
    this.#reactor = reactor;
  }

  /** A module of the build, or else the POM from a repository. */
  async locate(artifact: Artifact, repositories: readonly Repository[]): Promise<Project> {
    const module = this.#reactor?.find(artifact.groupId, artifact.artifactId, artifact.version || undefined);
    if (module !== undefined) return module;
    if (this.#store === undefined) throw new UnresolvedError(`${coordinateOf(artifact)} is not in the build`);
    const pinned = await this.#store.pinned(artifact, repositories);
    const file = await this.#store.file({ ...pinned, extension: "pom", classifier: undefined }, repositories);
    try {
      return new Project(
        once(this.#poms, file, () => readPom(file, this.#settings, false)),
        [],
        this.#settings,
      );
    } catch (error) {
      if (!(error instanceof CodegenError)) throw error;
      throw new UnresolvedError(`could not read the POM of ${coordinateOf(artifact)}: ${error.message}`);
    }
  }

  /** `importers` are the POMs whose imports led to this one. */
  async build(known: Project, inherited: readonly Repository[] = [], importers: readonly Pom[] = []): Promise<Model> {
    // Finished models are kept, not promises: two BOMs that import each other would wait for each other.
    const built = this.#models.get(known.pom);
    if (built !== undefined) return { ...built, repositories: distinct([...inherited, ...built.project.repositories]) };
    const problems: UnresolvedError[] = [];
    const project = await this.#withParents(known, inherited, problems);
    const repositories = distinct([...inherited, ...project.repositories]);
    const declared = [...project.dependencies("dependencyManagement/dependencies/dependency")];
    const isImport = ({ scope, type }: Dependency): boolean => scope === "import" && type === "pom";
    const management = new Map(declared.filter(([, each]) => !isImport(each)));
    const chain = [...importers, known.pom];
    const boms = declared.flatMap(([, each]) =>
      isImport(each) ? [{ ...each, version: each.version ?? "", extension: "pom" }] : [],
    );
    const imported = boms.map(async (bom) => {
      const found = await noting(problems, this.locate(bom, repositories));
      return found && !chain.includes(found.pom) ? this.build(found, repositories, chain) : undefined;
    });
    for (const bom of await Promise.all(imported)) {
      problems.push(...(bom?.problems ?? []));
      for (const [key, each] of bom?.management ?? []) if (!management.has(key)) management.set(key, each);
    }
    const dependencies = [...project.dependencies("dependencies/dependency")].map(([key, own]) => {
      const managed = management.get(key);
      return {
        ...own,
        version: own.version ?? managed?.version,
        scope: own.scope ?? managed?.scope,
        systemPath: own.systemPath ?? managed?.systemPath,
        exclusions: own.exclusions.length > 0 ? own.exclusions : (managed?.exclusions ?? []),
      };
    });
    const model = { project, management, dependencies, repositories, problems };
    this.#models.set(known.pom, model);
    return model;
  }

  async #withParents(known: Project, inherited: readonly Repository[], problems: UnresolvedError[]): Promise<Project> {
    for (let project = known; ; ) {
      const [parent] = project.lineage.at(-1)?.root.all("parent") ?? [];
      if (parent === undefined) return project;
      const [groupId = "", artifactId = "", version = ""] = ["groupId", "artifactId", "version"].map((name) =>
        project.expand(parent.text(name) ?? ""),
      );
      const artifact = { groupId, artifactId, version, extension: "pom" };
      const found = await noting(problems, this.locate(artifact, distinct([...inherited, ...project.repositories])));
      if (found === undefined) return project;
      if (project.lineage.includes(found.pom))
        throw new CodegenError("this POM is its own ancestor", { file: found.pom.file });
      project = new Project(known.pom, [...project.lineage.slice(1), ...found.lineage], this.#settings);
    }
  }
}

/** Undefined if the artifact cannot be had, which is then noted. */
export function noting<T>(problems: UnresolvedError[], attempt: Promise<T>): Promise<T | undefined> {
  return attempt.catch((error) => {
    if (!(error instanceof UnresolvedError)) throw error;
    problems.push(error);
    return undefined;
  });
}

function distinct(repositories: readonly Repository[]): Repository[] {
  return repositories.filter(({ id }, index) => repositories.findIndex((other) => other.id === id) === index);
}
