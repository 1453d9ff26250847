/** Where a run gave less than it could have, these spell out the command that does better. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { Api } from "../model/api.js";
import { withoutPackage } from "../model/naming.js";
import type { GatheredInputs } from "./gather-inputs.js";
import { flagOf, type InputOptions, isCoordinate, isPom, isRegistryUrl, SETTINGS } from "./options.js";
import type { Reading } from "./read-api.js";
import { withoutCredentials } from "./registry-input.js";
import { nearestWith, walk } from "./walk.js";

const GRADLE_SETTINGS = ["settings.gradle", "settings.gradle.kts"];
const GRADLE_BUILDS = ["build.gradle", "build.gradle.kts"];

/** Lines to append to the list of missing types. Empty if no better command is known. */
export function adviceOnMissingTypes({ missing }: Api, gathered: GatheredInputs, options: InputOptions): string {
  const inputs = options.inputs.map((input) => pomAround(input) ?? coordinateOfJar(input, gathered) ?? input);
  if (inputs.some((input, position) => input !== options.inputs[position])) {
    return `\nMaven knows where they are:\n  ${commandLine({ ...options, inputs: [...new Set(inputs)] })}`;
  }
  const names = missing.map(({ name }) => name);
  const classpath = [...new Set(options.inputs.flatMap((input) => gradleClassPath(input, names)))];
  if (classpath.length === 0) return "";
  return `\nThe Gradle build has them:\n  ${commandLine({ ...options, classpath: [...(options.classpath ?? []), ...classpath] })}`;
}

/** For a run that was not told what to select, and whose services are mostly not exported. */
export function adviceOnInternals({ java, uses, isExported }: Reading, options: InputOptions): string[] {
  if (isExported || options.include?.length || uses.length === 0) return [];
  const named = new Set(uses.map(({ name }) => name));
  const internal = java.services.filter(({ declaration }) => !named.has(declaration.name)).length;
  if (internal * 2 <= java.services.length) return [];
  const inputs = options.inputs.map((input) => (existsSync(join(input, "pom.xml")) ? join(input, "pom.xml") : input));
  const reason = `${internal} of ${java.services.length} services look internal, as nothing exports or references them`;
  return [`${reason}. This leaves them out:\n  ${commandLine({ ...options, inputs, exported: true })}`];
}

function folderOf(input: string): string | undefined {
  if (isRegistryUrl(input) || isCoordinate(input) || isPom(input)) return undefined;
  const stats = existsSync(input) ? statSync(input) : undefined;
  return stats?.isDirectory() ? input : stats && /\.java$/i.test(input) ? dirname(input) : undefined;
}

/** The POM of the module that a folder is, or holds the sources of. */
function pomAround(input: string): string | undefined {
  const start = folderOf(input);
  const folder = start && nearestWith(start, ["pom.xml", ...GRADLE_BUILDS]);
  if (!folder || !existsSync(join(folder, "pom.xml"))) return undefined;
  const below = resolve(start).slice(resolve(folder).length);
  return /^(?:[\\/](?:src|target)(?:[\\/].*)?)?$/.test(below) ? join(folder, "pom.xml") : undefined;
}

/** Maven records a jar's coordinate in it. A jar with several was merged from others. */
function coordinateOfJar(input: string, { inputs }: GatheredInputs): string | undefined {
  const [record, another] = inputs
    .flatMap(({ configs }) => configs)
    .filter(({ path }) => path.startsWith(`${input}!/META-INF/maven/`) && path.endsWith("/pom.properties"));
  if (record === undefined || another !== undefined) return undefined;
  const text = Buffer.from(record.read()).toString();
  const coordinate = ["groupId", "artifactId", "version"]
    .map((key) => new RegExp(`^${key}=(\\S+)`, "m").exec(text)?.[1] ?? "")
    .join(":");
  return isCoordinate(coordinate) && !coordinate.endsWith(":") ? coordinate : undefined;
}

/** A Gradle build is a program, so the classes are looked for: in its projects, then by their group in Gradle's cache. */
function gradleClassPath(input: string, names: readonly string[]): string[] {
  const start = folderOf(input);
  const root = start && (nearestWith(start, GRADLE_SETTINGS) ?? nearestWith(start, GRADLE_BUILDS));
  if (!root) return [];
  const sources = walk(root).filter(({ name }) => name.endsWith(".java"));
  const cache = join(process.env.GRADLE_USER_HOME ?? join(homedir(), ".gradle"), "caches", "modules-2", "files-2.1");
  const groups = existsSync(cache) ? readdirSync(cache).sort((a, b) => b.length - a.length) : [];
  const places = names.flatMap((name) => {
    const outermost = name.replace(/\$.*/, "");
    const source =
      sources.find((file) => `/${file.name}`.endsWith(`/${outermost.replaceAll(".", "/")}.java`)) ??
      sources.find((file) => file.name.endsWith(`/${withoutPackage(outermost)}.java`));
    // The whole build, because what one project supplies may need another.
    if (source !== undefined) return [root];
    const group = groups.find((each) => name.startsWith(`${each}.`));
    return group === undefined ? [] : [join(cache, group)];
  });
  return places.filter((place) => resolve(place) !== resolve(input));
}

function commandLine(options: InputOptions): string {
  const flags = Object.entries(options).flatMap(([name, value]): string[] => {
    if (name === "inputs" || !Object.hasOwn(SETTINGS, name) || value === undefined) return [];
    if (typeof value === "boolean") return [`--${value ? "" : "no-"}${flagOf(name)}`];
    const values: string[] =
      typeof value === "string" || Array.isArray(value)
        ? [value].flat()
        : Object.entries(value).map((pair) => pair.join("="));
    return values.flatMap((each) => [
      `--${flagOf(name)}`,
      name === "repository" ? each.replace(/(?<=\/\/).*@|\?.*/gs, "") : each,
    ]);
  });
  return ["npx", "codegen", ...options.inputs.map(withoutCredentials), ...flags].map(quoted).join(" ");
}

function quoted(word: string): string {
  if (process.platform === "win32") return /^[\w@:./\\=-]+$/.test(word) ? word : `"${word}"`;
  return /^[\p{L}\p{N}_@:./=,+-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
