import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { diskFile, type InputFile } from "../model/input-file.js";

const BUILD_FILES = ["pom.xml", "build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];
const BUILD_OUTPUT = new Set(["target", "build", "out", "bin", "buildSrc", "gradle"]);
const TEST_SOURCE_SET = /^(?:test|it|jmh|test[A-Z].*|.*[a-z]Test)$|[-_]test$/;

/**
 * The files below a folder, in a fixed order. Of a Maven or Gradle project they are its main sources only: no tests,
 * no build output, and none of the jars that it keeps.
 */
export function walk(root: string): InputFile[] {
  const files: InputFile[] = [];
  const visited = new Set<string>();
  const visit = (folder: string, prefix: string, inProject: boolean): void => {
    const identity = realpathSync(folder);
    if (visited.has(identity)) return;
    visited.add(identity);
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    const has = (name: string): boolean => entries.some((entry) => entry.name === name);
    const isModule = BUILD_FILES.some(has) || (has("src") && existsSync(join(folder, "src", "main")));
    const hasSourceSets = basename(identity) === "src" && (has("main") || existsSync(join(folder, "test", "java")));
    for (const entry of entries) {
      const { name } = entry;
      const path = join(folder, name);
      if (name.startsWith(".") || name === "node_modules") continue;
      const stats = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
      if (stats?.isDirectory()) {
        const isOutput = isModule && BUILD_OUTPUT.has(name) && !existsSync(join(path, "src", "main"));
        if (!isOutput && !(hasSourceSets && TEST_SOURCE_SET.test(name)))
          visit(path, `${prefix}${name}/`, inProject || isModule);
      } else if (stats?.isFile() && !((inProject || isModule) && isByProduct(prefix + name))) {
        files.push(diskFile(path, prefix + name));
      }
    }
  };
  visit(root, "", false);
  return files;
}

/** The nearest folder at or above `start` that has one of the files. */
export function nearestWith(start: string, names: readonly string[]): string | undefined {
  for (let folder = start; ; folder = join(folder, "..")) {
    if (names.some((name) => existsSync(join(folder, name)))) return folder;
    if (resolve(folder) === resolve(folder, "..")) return undefined;
  }
}

/** From that folder, the highest that an unbroken line of such folders leads to. */
export function buildRoot(start: string, names: readonly string[]): string | undefined {
  const folder = nearestWith(start, names);
  const above = folder && join(folder, "..");
  const goesOn = above && resolve(above) !== resolve(folder) && names.some((name) => existsSync(join(above, name)));
  return goesOn ? buildRoot(above, names) : folder;
}

/** Java among a project's resources is a template, not a source. */
function isByProduct(name: string): boolean {
  return /\.(?:jar|war|class)$|(?:^|\/)src\/main\/resources\/.*\.java$/i.test(name);
}
