import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { parseLines } from "dot-properties";
import { parseAllDocuments } from "yaml";
import { messageOf } from "../../core/rpc-error.js";
import { decodeFile } from "./decode.js";

export interface Property {
  /** With dots between its parts, however the source separates them. */
  readonly key: string;
  /** Set where a part may have dots in it, as an interface's name does. */
  readonly parts?: readonly string[];
  readonly value: string;
  /** The file's path, with the line for XML, or `ENVIRONMENT`. */
  readonly source: string;
  /** The key as it was written. */
  readonly spelling: string;
}

export const ENVIRONMENT = "environment";

/** Where a property stands, for messages. */
export function locate({ source, spelling }: Property): string {
  return `${source}: ${spelling}`;
}

export type Environment = Readonly<Record<string, string | undefined>>;

/** Spring's relaxed binding: `qos-port`, `qosPort`, `qos.port` and `QOS_PORT` are one key. */
export function relax(key: string): string {
  return key.toLowerCase().replace(/[-_.]/g, "");
}

/** The documents of a file, each a list of properties. Only YAML can have several. */
export function readDocuments(file: string, encoding: string | undefined): Property[][] {
  const toProperty = ([key = "", value = ""]: readonly string[]): Property => ({
    key,
    value: value.trim(),
    source: file,
    spelling: key,
  });
  const text = readText(file, encoding);
  return naming(file, () => {
    const kind = extname(file).toLowerCase();
    if (kind === ".properties") return [parseLines(text).filter(Array.isArray).map(toProperty)];
    if (kind === ".yml" || kind === ".yaml") return readYaml(text).map((pairs) => pairs.map(toProperty));
    throw new Error("expected a .properties, .yml, .yaml or .xml file");
  });
}

export function readText(file: string, encoding: string | undefined): string {
  return naming(file, () => decodeFile(readFileSync(file), encoding).replace(/\r\n?/g, "\n"));
}

function naming<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw new Error(`${file}: ${messageOf(cause)}`, { cause });
  }
}

/** Kubernetes sets these for every Service, and one may be named `dubbo-registry`. */
const SERVICE_LINK = /^\w+_(?:SERVICE_(?:HOST|PORT\w*)=|PORT_\d+_(?:TCP|UDP|SCTP)\w*=|PORT=(?:tcp|udp|sctp):)/;

/** `DUBBO_REGISTRY_ADDRESS` and the like, and variables that are named as properties are. */
export function readEnvironment(env: Environment): Property[] {
  return Object.entries(env).flatMap(([name, value]) => {
    if (value === undefined || !/^(?:spring[._])?dubbo[._]/i.test(name) || SERVICE_LINK.test(`${name}=${value}`))
      return [];
    const key = name.includes(".") ? name : name.toLowerCase().replaceAll("_", ".");
    return [{ key, value: value.trim(), source: ENVIRONMENT, spelling: name }];
  });
}

function readYaml(text: string): string[][][] {
  // Maven fills in @name@ when it builds; in the source it is not valid YAML.
  const quoted = text.replace(/(:[ \t]+)(@[\w.-]+@)(?=\s|$)/g, '$1"$2"');
  // The failsafe schema reads every scalar as text, so that the version 1.10 stays 1.10.
  return parseAllDocuments(quoted, { schema: "failsafe", merge: true, logLevel: "silent" }).map((document) => {
    const [error] = document.errors;
    // The rest of the message quotes the file, which may hold passwords.
    if (error !== undefined) throw new Error(error.message.replace(/:?\n.*/s, ""));
    return flatten(document.toJS(), "");
  });
}

function flatten(value: unknown, key: string): string[][] {
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return [[key, value.join(",")]];
  if (typeof value !== "object" || value === null) return [[key, /^(?:~|null)$/.test(`${value}`) ? "" : `${value}`]];
  return Object.entries(value).flatMap(([name, item]) => flatten(item, key === "" ? name : `${key}.${name}`));
}
