import { existsSync } from "node:fs";
import type { ImportExtension } from "../emit/import-extension.js";
import type { LongMode } from "../model/api.js";
import { CodegenError } from "../model/codegen-error.js";
import { suggestion } from "./suggestion.js";

/** What to read. Relative paths start at the working directory. */
export interface InputOptions {
  /** Files, folders, jars, POMs, Maven coordinates and registry URLs. The kind of each is detected. */
  readonly inputs: readonly string[];
  /** Files, folders, jars, POMs and Maven coordinates that supply types, but no services. */
  readonly classpath?: readonly string[] | undefined;
  /** Folders that the imports of `.proto` files start at. */
  readonly protoPath?: readonly string[] | undefined;
  /** Patterns such as `com.acme.*Service`. Default: every service. */
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  /** Only the services that the inputs export or reference. Default: true for a POM of a build that has some. */
  readonly exported?: boolean | undefined;
  /** Maven repositories to ask first: URLs or folders, after `id::` if a `<server>` in the settings has the login. */
  readonly repository?: readonly string[] | undefined;
  /** Maven's settings. Default: `~/.m2/settings.xml`. */
  readonly settings?: string | undefined;
  /** Downloads nothing. Default: as Maven's settings say. */
  readonly offline?: boolean | undefined;
  /** Honours JSpecify's `@NullMarked`, and Spring's `@NonNullApi` and `@NonNullFields`. */
  readonly nullMarked?: boolean | undefined;
  /** Takes the elements of collections and arrays, and the values of maps, as non-null unless they are `@Nullable`. */
  readonly nonNullElements?: boolean | undefined;
  /** Names in TypeScript, by Java name: `com.acme.User`, `UserService.find(long)`. */
  readonly rename?: Readonly<Record<string, string>> | undefined;
  /** Of sources that have no byte-order mark. Default: UTF-8, else GBK. */
  readonly encoding?: string | undefined;
  /** Makes a type that was not supplied an error. */
  readonly strict?: boolean | undefined;
  /** @internal Told about each source file before it is read. */
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
  /** @internal Told about each file before it is downloaded. */
  readonly onDownload?: ((path: string) => void) | undefined;
}

export interface GenerateOptions extends InputOptions {
  /** The folder to write to. */
  readonly out: string;
  /** How a Java `long` appears in TypeScript. Default `bigint`. */
  readonly long?: LongMode | undefined;
  /** Also writes `openapi.json`, and keeps comments in the descriptors for the server's own document. */
  readonly openapi?: boolean | undefined;
  /** A folder whose `.hbs` files replace the built-in templates of the same names. */
  readonly templates?: string | undefined;
  /** The package that generated code imports. Default: the one that the project around `out` depends on. */
  readonly runtime?: "@dubbo-ts/runtime" | "dubbo-ts" | undefined;
  /** How the relative imports of generated code end. Default: what the project around `out` can load. */
  readonly importExtension?: ImportExtension | undefined;
  /** Writes nothing: the result tells what a run would change. */
  readonly check?: boolean | undefined;
}

export interface Setting {
  readonly type: "string" | "strings" | "boolean" | "pairs";
  readonly description: string;
  readonly choices?: readonly string[];
  readonly alias?: string;
  /** In a config file, it is relative to that file. */
  readonly isPath?: boolean;
}

export type SettingName = Exclude<keyof GenerateOptions, "check" | "onProgress" | "onDownload">;

/** The one description of the options, from which the flags and the config file's JSON schema follow. */
export const SETTINGS: Readonly<Record<SettingName, Setting>> = {
  inputs: {
    type: "strings",
    isPath: true,
    description: "A pom.xml, a Maven coordinate, Java or .proto files, folders, jars and registry URLs",
  },
  out: { type: "string", isPath: true, alias: "o", description: "The folder to write to" },
  classpath: {
    type: "strings",
    isPath: true,
    description: "Files, folders, jars, POMs and coordinates that supply types, but no services",
  },
  protoPath: { type: "strings", isPath: true, alias: "I", description: "Folders that .proto imports start at" },
  include: { type: "strings", description: "Only the services that match, such as com.acme.* or OrderService" },
  exclude: { type: "strings", description: "Not the services that match" },
  exported: {
    type: "boolean",
    description: "Only the services that Dubbo's annotations or Spring XML name (default for a whole Maven build)",
  },
  repository: { type: "strings", description: "Maven repositories to ask first: a URL, a folder, or SERVER_ID::URL" },
  settings: { type: "string", isPath: true, description: "Maven's settings (default: ~/.m2/settings.xml)" },
  offline: { type: "boolean", description: "Download nothing: use the local Maven repository and the cache" },
  nullMarked: { type: "boolean", description: "Honour @NullMarked, @NonNullApi and @NonNullFields" },
  nonNullElements: { type: "boolean", description: "Take the elements of collections and maps as non-null" },
  rename: { type: "pairs", description: "Name a Java type or method in TypeScript: UserService.find(long)=findById" },
  long: {
    type: "string",
    choices: ["bigint", "string", "number"],
    description: "The type of a Java long (default: bigint)",
  },
  openapi: { type: "boolean", description: "Also write openapi.json, an OpenAPI 3.1 document of the HTTP routes" },
  strict: { type: "boolean", description: "Fail if the API uses a type that was not supplied" },
  encoding: { type: "string", description: "Of sources without a byte-order mark (default: UTF-8, else GBK)" },
  templates: { type: "string", isPath: true, description: "A folder of templates that replace the built-in ones" },
  importExtension: {
    type: "string",
    choices: ["js", "ts", "none"],
    description: "How relative imports end (default: inferred from tsconfig.json and package.json)",
  },
  runtime: {
    type: "string",
    choices: ["@dubbo-ts/runtime", "dubbo-ts"],
    description: "The package that generated code imports (default: the one in package.json)",
  },
};

/** Checks options that no compiler has checked. `others` are further keys that may be there. */
export function validateSettings(options: object, others: readonly string[], file?: string): void {
  for (const [name, value] of Object.entries(options)) {
    const fault = value === undefined || others.includes(name) ? undefined : faultOf(name, value);
    if (fault !== undefined) throw new CodegenError(fault, file === undefined ? undefined : { file });
  }
}

export function isRegistryUrl(input: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(input);
}

/** `group:artifact:version`, unless a file has that name. A drive letter is no group. */
export function isCoordinate(input: string): boolean {
  return /^(?!\w:[^:]*$)[\w.-]+:[\w.-]+(?::[\w.+,[\]()-]*){0,3}$/.test(input) && !existsSync(input);
}

export function isPom(input: string): boolean {
  return /(?:^|[\\/])[^\\/]*pom[^\\/]*\.xml$|\.pom$/i.test(input) && !isRegistryUrl(input);
}

/** `--proto-path` for `protoPath`, without the dashes. */
export function flagOf(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

function faultOf(name: string, value: unknown): string | undefined {
  if (!Object.hasOwn(SETTINGS, name)) {
    const guess = suggestion(name, Object.keys(SETTINGS));
    return `"${name}" is not an option; there are ${Object.keys(SETTINGS).join(", ")}${guess ? `\nDid you mean "${guess}"?` : ""}`;
  }
  const { type, choices } = SETTINGS[name as SettingName];
  const isText = (each: unknown): boolean => typeof each === "string" && each !== "";
  // A repository's URL may hold a password.
  const shown = name === "repository" ? "not" : JSON.stringify(value);
  const expected = (what: string): string => `"${name}" must be ${what}, but it is ${shown}`;
  if (type === "pairs") {
    const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
    return isObject && Object.values(value).every(isText)
      ? undefined
      : expected('pairs such as { "User": "Customer" }, or User=Customer as a flag');
  }
  if (type === "boolean") return typeof value === "boolean" ? undefined : expected("true or false");
  if (type === "strings")
    return Array.isArray(value) && value.every(isText) ? undefined : expected("a list of strings");
  if (choices !== undefined)
    return choices.includes(value as string) ? undefined : expected(`one of ${choices.join(", ")}`);
  if (!isText(value)) return expected("a string");
  return name !== "encoding" || isEncoding(value as string) ? undefined : expected("an encoding such as utf-8 or gbk");
}

function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}
