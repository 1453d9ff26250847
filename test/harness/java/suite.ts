import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { JAVA_PROJECT } from "./maven.js";

export const DUBBO_VERSIONS = ["3.3", "3.2", "2.7", "2.6"] as const;
/** Those that only `npm run test:java-wide` runs. */
export const OLD_VERSIONS = ["3.1", "3.0", "2.5"] as const;
/** A release named in full is for a test of its own quirks. */
export type DubboVersion = (typeof DUBBO_VERSIONS | typeof OLD_VERSIONS)[number] | "2.7.6" | "2.7.8";

export const SUITES = join(JAVA_PROJECT, "suites");

type Part = "api" | "proto" | "peer" | "resources";

/** A suite is named by its folder in test/java/suites, or by an absolute path. */
export function folderOf(suite: string): string {
  const folder = resolve(SUITES, suite);
  if (!existsSync(folder)) throw new Error(`There is no suite at ${folder}`);
  return folder;
}

/** The folders of one part of a suite for one version: `api`, and such as `api.since-3.2` and `api.until-2.7`. */
export function partOf(suite: string, part: Part, version: DubboVersion): string[] {
  const folder = folderOf(suite);
  return readdirSync(folder)
    .filter((name) => name.split(".")[0] === part)
    .filter((name) => version >= (/\.since-(\d\.\d)/.exec(name)?.[1] ?? version))
    .filter((name) => version.slice(0, 3) <= (/\.until-(\d\.\d)/.exec(name)?.[1] ?? version))
    .sort()
    .map((name) => join(folder, name));
}
