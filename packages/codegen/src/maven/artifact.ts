import { CodegenError } from "../model/codegen-error.js";

/** One file of a Maven repository. */
export interface Artifact {
  readonly groupId: string;
  readonly artifactId: string;
  readonly version: string;
  readonly extension: string;
  readonly classifier?: string | undefined;
}

/** An artifact that could not be had. A run may do without a dependency, so this is told from other faults. */
export class UnresolvedError extends CodegenError {
  /** Every repository that was asked said that it has no such file. */
  readonly isAbsent: boolean;

  constructor(message: string, isAbsent = false) {
    super(message);
    this.isAbsent = isAbsent;
  }
}

/** Maven's notation: `group:artifact[:extension[:classifier]]:version`. */
export function parseCoordinate(text: string): Artifact {
  const [groupId = "", artifactId = "", ...rest] = text.split(":");
  const version = rest.pop();
  if (!version) throw new CodegenError(`${text} has no version; write ${groupId}:${artifactId}:1.0.0, or :RELEASE`);
  return { groupId, artifactId, version, extension: rest[0] ?? "jar", classifier: rest[1] };
}

export function coordinateOf({ groupId, artifactId, version, extension, classifier }: Artifact): string {
  const kind = classifier === undefined ? (extension === "jar" ? [] : [extension]) : [extension, classifier];
  return [groupId, artifactId, ...kind, version].join(":");
}

export function isSnapshot(version: string): boolean {
  return baseVersion(version).endsWith("-SNAPSHOT");
}

/** `1.0-SNAPSHOT` for `1.0-20240101.120000-3`. */
export function baseVersion(version: string): string {
  return version.replace(/-\d{8}\.\d{6}-\d+$/, "-SNAPSHOT");
}

/** The folder that holds all versions, in the layout that local and remote repositories share. */
export function versionsFolder(artifact: Artifact): string {
  return [...artifact.groupId.split("."), artifact.artifactId].map((part) => segment(part, artifact)).join("/");
}

export function folderOf(artifact: Artifact): string {
  return `${versionsFolder(artifact)}/${segment(baseVersion(artifact.version), artifact)}`;
}

export function pathOf(artifact: Artifact): string {
  const { artifactId, version, classifier, extension } = artifact;
  const name = `${artifactId}-${version}${classifier === undefined ? "" : `-${classifier}`}.${extension}`;
  return `${folderOf(artifact)}/${segment(name, artifact)}`;
}

/** Names come from downloaded files, and become paths in the cache. */
function segment(part: string, artifact: Artifact): string {
  if (/^(?![. ]+$)[\p{L}\p{N}_.+~@ -]+$/u.test(part)) return part;
  const property = /\$\{[^}]*\}/.exec(coordinateOf(artifact))?.[0];
  const reason = property ? `the property ${property} is not defined` : "this is not a valid coordinate";
  throw new UnresolvedError(`${coordinateOf(artifact)}: ${reason}`);
}
