import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { diskFile, readText } from "../model/input-file.js";

export type Lookup = (name: string) => string | undefined;

/** With no JVM to ask, profiles that depend on the JDK are judged for this one. */
export const JAVA_VERSION = "17.0.0";
/** Properties that refer to each other can double a value's length with each step. */
const MAX_REPLACEMENTS = 1000;

/** Replaces each `${name}`. One that is not defined, or that needs itself, stays as it is. */
export function interpolate(text: string, lookup: Lookup): string {
  let left = MAX_REPLACEMENTS;
  const expand = (value: string, open: readonly string[]): string =>
    value.replace(/\$\{([^}]+)\}/g, (whole, name: string) => {
      const found = open.includes(name) || left-- <= 0 ? undefined : lookup(name);
      return found === undefined ? whole : expand(found, [...open, name]);
    });
  return text.includes("${") ? expand(text, []) : text;
}

export function systemProperty(name: string): string | undefined {
  if (name.startsWith("env.")) return process.env[name.slice("env.".length)];
  if (name === "java.version") return JAVA_VERSION;
  return name === "user.home" ? homedir() : undefined;
}

/** What `mvn` would find on its command line: `MAVEN_ARGS`, the nearest `.mvn/maven.config`, and `-D` in `MAVEN_OPTS`. */
export interface MavenArguments {
  readonly properties: ReadonlyMap<string, string>;
  /** One that starts with `!` is switched off. */
  readonly profiles: readonly string[];
  readonly settings: string | undefined;
  readonly offline: boolean;
}

export function mavenArguments(folder: string | undefined): MavenArguments {
  let root = resolve(folder ?? ".");
  while (!existsSync(join(root, ".mvn")) && dirname(root) !== root) root = dirname(root);
  const file = join(root, ".mvn", "maven.config");
  const config = folder !== undefined && existsSync(file) ? readText(diskFile(file)).replace(/^#.*/gm, "") : "";
  const line = [config, process.env.MAVEN_ARGS].join(" ");
  const values = (flags: string, text = line): string[] =>
    [...text.matchAll(new RegExp(String.raw`(?<!\S)(?:${flags})[\s=]*((?:"[^"]*"|\S)+)`, "g"))].map(([, value = ""]) =>
      value.replaceAll('"', ""),
    );
  // The other flags of MAVEN_OPTS are the JVM's, where `-server` names no settings.
  const properties = [...values("-D", process.env.MAVEN_OPTS ?? ""), ...values("-D|--define")].map(
    (pair): [string, string] => {
      const [name = "", ...value] = pair.split("=");
      return [name, value.length === 0 ? "true" : value.join("=")];
    },
  );
  const settings = values("-s|--settings").at(-1);
  const all = new Map([["maven.multiModuleProjectDirectory", root], ["session.rootDirectory", root], ...properties]);
  return {
    properties: all,
    profiles: values("-P|--activate-profiles")
      .flatMap((list) => list.split(","))
      .map((id) => id.replace(/^-/, "!").replace(/^\+/, "").replace("?", "")),
    settings:
      settings &&
      resolve(
        root,
        interpolate(settings, (name) => all.get(name) ?? systemProperty(name)),
      ),
    offline: /(?<!\S)(?:-o|--offline)(?!\S)/.test(line),
  };
}
