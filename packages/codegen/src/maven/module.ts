import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { Project } from "./project.js";

/** A module of a checked-out build. Its folders exist, and hold nothing of its tests. */
export interface Module {
  readonly pom: string;
  readonly sourceFolders: readonly string[];
  /** With those of `.proto` files. */
  readonly resourceFolders: readonly string[];
}

export function moduleOf(project: Project): Module {
  const folder = dirname(project.pom.file);
  const texts = (path: string): string[] => project.all(path).flatMap((each) => each.text() ?? []);
  const existing = (paths: readonly string[]): string[] => {
    const places = paths.map((path) =>
      join(folder, relative(folder, resolve(folder, project.expand(path).replaceAll("\\", "/")))),
    );
    return [...new Set(places)].filter((place) => existsSync(place));
  };
  const added = project
    .all("build/plugins/plugin/executions/execution")
    .filter((execution) => execution.all("goals/goal").some((goal) => goal.text() === "add-source"))
    .flatMap((execution) => execution.all("configuration/sources/source").flatMap((each) => each.text() ?? []));
  const sourceFolders = existing([texts("build/sourceDirectory")[0] ?? "src/main/java", ...added]);
  const resourceFolders = existing([
    "src/main/proto",
    ...texts("build/plugins/plugin/configuration/protoSourceRoot"),
    ...texts("build/plugins/plugin/configuration/protoSourceDir"),
    "src/main/resources",
    "src/main/webapp",
    ...texts("build/resources/resource/directory"),
  ]);
  // A licence is often packed from the module's own folder or from one above, which are no folders of resources.
  const isInside = (place: string): boolean => !/^(?:\.\.[\\/]?)*$/.test(relative(folder, place));
  return { pom: project.pom.file, sourceFolders, resourceFolders: resourceFolders.filter(isInside) };
}
