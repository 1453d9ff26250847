import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { wildcardPattern } from "../model/selection.js";

/**
 * The files and folders that a path stands for, sorted. Wildcards arrive here from config files and from the shells of
 * Windows. As on Java's class path, a final `*` is the folder itself.
 */
export function expandWildcards(path: string): string[] {
  if (existsSync(path)) return [path];
  return expand(basename(path) === "*" ? dirname(path) : path).sort();
}

function expand(path: string): string[] {
  if (!/[*?]/.test(path) || dirname(path) === path) return existsSync(path) ? [path] : [];
  const name = basename(path);
  const folders = expand(dirname(path)).filter(isFolder);
  if (name === "**") return folders.flatMap(withSubfolders);
  const pattern = wildcardPattern(name);
  return folders.flatMap((folder) =>
    readdirSync(folder)
      .filter((entry) => pattern.test(entry) && (entry === name || !entry.startsWith(".")))
      .map((entry) => join(folder, entry)),
  );
}

function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

function withSubfolders(folder: string): string[] {
  const subfolders = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !entry.name.startsWith(".") && entry.name !== "node_modules",
  );
  return [folder, ...subfolders.flatMap(({ name }) => withSubfolders(join(folder, name)))];
}
