import { dirname } from "node:path";
import { CodegenError } from "../model/codegen-error.js";
import { diskFile } from "../model/input-file.js";
import { Xml } from "../model/xml.js";
import { activeProfiles } from "./profiles.js";
import { systemProperty } from "./properties.js";
import type { Settings } from "./settings.js";

/** A POM as it is written: nothing is inherited, and no property is replaced. */
export interface Pom {
  readonly file: string;
  /** Undefined for one from a repository. */
  readonly folder: string | undefined;
  readonly root: Xml;
  /** The active profiles, the last first, and then the project: of two declarations, the first counts. */
  readonly sections: readonly Xml[];
  /** `group:artifact`. */
  readonly name: string;
}

/** A dependency, or an entry of dependency management, with its properties replaced. */
export interface Dependency {
  readonly groupId: string;
  readonly artifactId: string;
  readonly type: string;
  readonly classifier: string | undefined;
  readonly version: string | undefined;
  readonly scope: string | undefined;
  readonly optional: boolean;
  readonly systemPath: string | undefined;
  /** Each is `group:artifact`, where either may be `*`. */
  readonly exclusions: readonly string[];
}

export function readPom(file: string, settings: Settings, isInBuild: boolean): Pom {
  const root = Xml.read(diskFile(file));
  if (root.name !== "project")
    throw new CodegenError(`expected a POM's <project>, but found <${root.name}>`, root.location);
  const folder = isInBuild ? dirname(file) : undefined;
  const profiles = activeProfiles(root, {
    named: isInBuild ? settings.profiles : [],
    property: (name) => settings.properties.get(name) ?? systemProperty(name),
    folder,
  });
  const name = `${root.text("groupId") ?? root.text("parent/groupId")}:${root.text("artifactId")}`;
  return { file, folder, root, sections: [...profiles.reverse(), root], name };
}

export function readDependency(element: Xml, expand: (text: string) => string): Dependency {
  const text = (path: string, of = element): string | undefined => expand(of.text(path) ?? "") || undefined;
  const type = text("type") ?? "jar";
  return {
    groupId: text("groupId") ?? "",
    artifactId: text("artifactId") ?? "",
    type,
    classifier: text("classifier") ?? (type === "test-jar" ? "tests" : undefined),
    version: text("version"),
    scope: text("scope"),
    optional: text("optional")?.toLowerCase() === "true",
    systemPath: text("systemPath"),
    exclusions: element
      .all("exclusions/exclusion")
      .map((each) => `${text("groupId", each)}:${text("artifactId", each)}`),
  };
}

export function extensionOf({ type }: Dependency): string {
  return ["bundle", "ejb", "ejb-client", "maven-plugin", "test-jar"].includes(type) ? "jar" : type;
}

/** Dependencies with one key are versions of the same thing. */
export function keyOf(dependency: Dependency): string {
  return [dependency.groupId, dependency.artifactId, extensionOf(dependency), dependency.classifier].join(":");
}
