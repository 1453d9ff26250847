import { once } from "../model/once.js";
import { type Artifact, UnresolvedError } from "./artifact.js";
import type { ArtifactStore } from "./artifact-store.js";
import { type Model, type ModelBuilder, noting } from "./model-builder.js";
import { type Dependency, extensionOf, keyOf } from "./pom.js";
import type { Repository } from "./repository.js";

/** A dependency in the version that counts. */
export interface Resolved {
  readonly artifact: Artifact;
  /** Undefined if its POM could not be had, or is not needed. */
  readonly model: Model | undefined;
  readonly repositories: readonly Repository[];
  readonly systemPath: string | undefined;
  readonly problems: readonly UnresolvedError[];
}

interface Edge {
  readonly dependency: Dependency;
  /** Undefined for a direct dependency. */
  readonly from: Node | undefined;
  /** The root's management gave it its scope, which then does not depend on the way here. */
  readonly isScopeManaged?: boolean;
}

interface Node extends Resolved {
  readonly dependency: Dependency;
  /** Of all the dependencies on the way here. */
  readonly exclusions: readonly string[];
}

export const MAX_RELOCATIONS = 10;
const WIDEST_FIRST = ["compile", "runtime", "provided", "test", "system"];
const ON_CLASS_PATH = ["compile", "provided", "system"];

/**
 * What `root` is compiled against, the nearest first. As in Maven, the nearest declaration of a dependency decides its
 * version, and the root's dependency management overrides all but the root's own. Unless it `isComplete`, it has
 * only what the root's users get too: none of its provided and optional dependencies.
 */
export async function compileDependencies(
  root: Model,
  builder: ModelBuilder,
  store: ArtifactStore | undefined,
  isComplete: boolean,
): Promise<Resolved[]> {
  const { pom } = root.project;
  const nodes = new Map<string, Node>();
  const claimed = new Set([`${pom.name}:jar:`]);
  const isFollowed = ({ scope = "compile", optional }: Dependency): boolean =>
    isComplete || (!optional && (scope === "compile" || scope === "runtime"));

  async function visit({ dependency, from }: Edge, relocations = 0): Promise<Node> {
    const { groupId, artifactId, classifier, version, scope, systemPath } = dependency;
    const repositories = (from?.model ?? root).repositories;
    const problems: UnresolvedError[] = [];
    const asked = { groupId, artifactId, classifier, version: version ?? "", extension: extensionOf(dependency) };
    const exclusions = [...(from?.exclusions ?? []), ...dependency.exclusions];
    const node = {
      dependency,
      artifact: asked,
      model: undefined,
      repositories,
      systemPath,
      problems,
      exclusions,
    };
    if (scope === "system") return node;
    const project = await noting(problems, builder.locate(asked, repositories));
    if (project === undefined) {
      if (version) return node;
      const owner = from?.model ?? root;
      // A parent or a BOM that is missing would have given it, and is reported itself.
      const reason = `${owner.project.pom.file} gives ${groupId}:${artifactId} no version`;
      return { ...node, problems: owner.problems.length > 0 ? [] : [new UnresolvedError(reason)] };
    }
    const model = await builder.build(project, repositories);
    const moved = relocations < MAX_RELOCATIONS ? model.project.relocated(dependency) : undefined;
    if (moved !== undefined) return visit({ dependency: moved, from }, relocations + 1);
    const artifact = project.pom.folder === undefined && store ? await store.pinned(asked, repositories) : asked;
    return { ...node, artifact, model, problems: model.problems };
  }

  const direct = root.dependencies.filter(isFollowed).map((each) => withManagedExclusions(each, root));
  const edges: Edge[] = [];
  for (let level: Edge[] = direct.map((dependency) => ({ dependency, from: undefined })); level.length > 0; ) {
    edges.push(...level);
    const winners = level.filter(({ dependency }) => claimed.size < claimed.add(keyOf(dependency)).size);
    const visited = await Promise.all(
      winners.map(async (edge) => [keyOf(edge.dependency), await visit(edge)] as const),
    );
    level = [];
    for (const [key, node] of visited) {
      const actual = keyOf(node.dependency);
      const rival =
        actual === key ? undefined : (nodes.get(actual) ?? visited.find(([other]) => other === actual)?.[1]);
      claimed.add(actual);
      nodes.set(key, rival ?? node).set(actual, rival ?? node);
      if (rival === undefined) level.push(...edgesOf(node, root));
    }
  }

  const incoming = new Map<Node | undefined, Edge[]>();
  for (const edge of edges) once(incoming, nodes.get(keyOf(edge.dependency)), () => []).push(edge);
  const scopes = new Map<Node, string | undefined>();
  return [...new Set(nodes.values())].filter((node) => ON_CLASS_PATH.includes(scopeOf(node, incoming, scopes) ?? ""));
}

/** A direct dependency has the scope that it is declared with, and any other the widest that some way to it gives. */
function scopeOf(
  node: Node,
  incoming: ReadonlyMap<Node | undefined, Edge[]>,
  known: Map<Node, string | undefined>,
): string | undefined {
  if (known.has(node)) return known.get(node);
  // Where dependencies form a circle, the way around it does not count.
  known.set(node, undefined);
  const edges = incoming.get(node) ?? [];
  const direct = edges.filter(({ from }) => from === undefined);
  const derived = (direct.length > 0 ? direct : edges).map(
    ({ from, isScopeManaged, dependency: { scope = "compile" } }) => {
      if (from === undefined || isScopeManaged || scope === "system") return scope;
      const above = scopeOf(from, incoming, known);
      return above === "compile" ? scope : above === "system" ? "provided" : above;
    },
  );
  known.set(
    node,
    WIDEST_FIRST.find((scope) => derived.includes(scope)),
  );
  return known.get(node);
}

/** Unlike a managed version or scope, these hold for the root's own dependencies too. */
function withManagedExclusions(dependency: Dependency, root: Model): Dependency {
  const managed = root.management.get(keyOf(dependency))?.exclusions ?? [];
  return { ...dependency, exclusions: [...dependency.exclusions, ...managed] };
}

function edgesOf(from: Node, root: Model): Edge[] {
  const edges: Edge[] = [];
  for (const declared of from.model?.dependencies ?? []) {
    const { groupId, artifactId, optional, scope: own } = declared;
    const names = [`${groupId}:${artifactId}`, `${groupId}:*`, `*:${artifactId}`, "*:*"];
    if (optional || own === "test" || own === "provided" || names.some((name) => from.exclusions.includes(name)))
      continue;
    const managed = root.management.get(keyOf(declared));
    const scope = managed?.scope ?? own ?? "compile";
    edges.push({
      from,
      isScopeManaged: managed?.scope !== undefined,
      dependency: { ...withManagedExclusions(declared, root), version: managed?.version ?? declared.version, scope },
    });
  }
  return edges;
}
