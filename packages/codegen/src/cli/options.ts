import type { LongMode } from "../model/api.js";
import { CodegenError } from "../model/codegen-error.js";

/** What to read. Relative paths start at the working directory. */
export interface InputOptions {
  /** Files, folders, jars and registry URLs. The kind of each is detected. */
  readonly inputs: readonly string[];
  /** Files, folders and jars that supply types, but no services. */
  readonly classpath?: readonly string[] | undefined;
  /** Folders that the imports of `.proto` files start at. */
  readonly protoPath?: readonly string[] | undefined;
  /** Patterns such as `com.acme.*Service`. Default: every service. */
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  /** Of sources that have no byte-order mark. Default: UTF-8, else GBK. */
  readonly encoding?: string | undefined;
  /** Makes a type that was not supplied an error. */
  readonly strict?: boolean | undefined;
  /** @internal Told about each source file before it is read. */
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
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
  /** Writes nothing: the result tells what a run would change. */
  readonly check?: boolean | undefined;
}

export interface Setting {
  readonly type: "string" | "strings" | "boolean";
  readonly description: string;
  readonly choices?: readonly string[];
  readonly alias?: string;
  /** In a config file, it is relative to that file. */
  readonly isPath?: boolean;
}

export type SettingName = Exclude<keyof GenerateOptions, "check" | "onProgress">;

/** The one description of the options, from which the flags and the config file's JSON schema follow. */
export const SETTINGS: Readonly<Record<SettingName, Setting>> = {
  inputs: { type: "strings", isPath: true, description: "Java or .proto files, folders, jars and registry URLs" },
  out: { type: "string", isPath: true, alias: "o", description: "The folder to write to" },
  classpath: {
    type: "strings",
    isPath: true,
    description: "Files, folders and jars that supply types, but no services",
  },
  protoPath: { type: "strings", isPath: true, alias: "I", description: "Folders that .proto imports start at" },
  include: { type: "strings", description: "Only the services that match, such as com.acme.* or OrderService" },
  exclude: { type: "strings", description: "Not the services that match" },
  long: {
    type: "string",
    choices: ["bigint", "string", "number"],
    description: "The type of a Java long (default: bigint)",
  },
  openapi: { type: "boolean", description: "Also write openapi.json, an OpenAPI 3.1 document of the HTTP routes" },
  strict: { type: "boolean", description: "Fail if the API uses a type that was not supplied" },
  encoding: { type: "string", description: "Of sources without a byte-order mark (default: UTF-8, else GBK)" },
  templates: { type: "string", isPath: true, description: "A folder of templates that replace the built-in ones" },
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

function faultOf(name: string, value: unknown): string | undefined {
  if (!Object.hasOwn(SETTINGS, name))
    return `"${name}" is not an option; there are ${Object.keys(SETTINGS).join(", ")}`;
  const { type, choices } = SETTINGS[name as SettingName];
  const isText = (each: unknown): boolean => typeof each === "string" && each !== "";
  const expected = (what: string): string => `"${name}" must be ${what}, but it is ${JSON.stringify(value)}`;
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
