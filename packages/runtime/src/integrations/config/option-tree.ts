import { SERIALIZATION_NAMES, serializationsIn } from "../../core/serialization-names.js";
import { checkOption, urlText } from "../../options/option-rule.js";
import { nearest } from "../../text/nearest.js";
import { BOOLEANS, IN_CODE, JAVA_ONLY, type Key, parameter, type Section, SYNONYMS, sectionKeys } from "./keys.js";
import { ENVIRONMENT, locate, type Property, relax } from "./sources.js";

export type Tree = { [name: string]: unknown };

/** Where a key points: the section, the object that the section fills, and the rest of the key. */
interface Place {
  readonly section: Section;
  readonly base: readonly string[];
  readonly rest: readonly string[];
}

const SECTIONS = [
  ..."application registry registries protocol protocols consumer provider reference service".split(" "),
  ...["metadata-report", "config-center"],
];
const SERVERS: ReadonlySet<Section> = new Set(["registry", "metadataReport", "configCenter"]);
/** Spring's way to write a map's key that has dots in it: `parameters[.accessKeyId]`. */
const BRACKETED_PARAMETER = /(?<=\.parameters)\.?\[([^\]]+)\]$/;

/** The first parts of keys that have several, which are no method's name. */
const KEY_STARTS = /^(?:parameters|hash|dubbo|tps|outlier-?[dD]etection|retry-?[bB]udget)$/;

/** Gathers properties into a tree that is shaped like the app's options. A later property replaces an earlier one. */
export class OptionTree {
  readonly tree: Tree = {};
  readonly #keys = sectionKeys();
  readonly #assignments = new Map<string, { path: readonly string[]; key: Key; property: Property }>();

  /** Returns a warning if the property sets nothing, and that may come as a surprise. */
  add(property: Property): string | undefined {
    return this.#assign(property, true);
  }

  /** Like `add`, if an earlier property has set the same option. */
  replace(property: Property): void {
    this.#assign(property, false);
  }

  #assign(property: Property, adds: boolean): string | undefined {
    const synonym = Object.entries(SYNONYMS).find(([name]) => relax(name) === relax(property.key));
    const parts = property.parts ?? (synonym?.[1] ?? property.key).replace(BRACKETED_PARAMETER, ".$1").split(".");
    const place = property.parts === undefined ? placeOf(parts) : exactPlaceOf(parts);
    const key = place && this.#keyAt(place);
    if (place === undefined || key === undefined) return this.#complain(property, parts, place);
    const path = key.path[0] === "" ? key.path.slice(1) : [...place.base, ...key.path];
    const id = JSON.stringify(path);
    // As in Java, the preference outranks the single name, wherever each stands.
    if (key.name === "serialization" && this.#assignments.get(id)?.key.name === "prefer-serialization")
      return undefined;
    if (adds || this.#assignments.has(id)) this.#assignments.set(id, { path, key, property });
    return undefined;
  }

  /** Fills in `tree`. Only the values that have won are resolved and checked. */
  settle(resolve: (property: Property) => string, warn: (message: string) => void): void {
    for (const { path, key, property } of this.#assignments.values()) {
      const whole = this.#assignments.get(JSON.stringify(path.slice(0, -1)))?.property;
      if (whole !== undefined && resolve(whole) !== "") {
        warn(`${locate(property)}: this key has no effect, since ${whole.key} is off`);
        continue;
      }
      const given = resolve(property);
      const text = path.at(-1) === "serialization" ? spokenOf(given, locate(property), warn) : given;
      if (text === "") continue;
      const word = text.toLowerCase();
      const spelled = Object.entries(key.spellings ?? {}).find(([other]) => other.toLowerCase() === word)?.[1];
      const value = readings(spelled ?? text).find((reading) => key.rule.accepts(reading)) ?? text;
      checkOption(key.rule, value, property.source, property.spelling);
      const parent = path.slice(0, -1).reduce(branch, this.tree);
      Object.defineProperty(parent, path.at(-1) ?? "", { value, enumerable: true, writable: true, configurable: true });
    }
  }

  #keyAt({ section, rest }: Place): Key | undefined {
    if (rest[0] === "parameters" && rest.length > 1 && section !== "application" && section !== "protocol") {
      const key = parameter(rest.slice(1).join("."));
      // A registry's parameters become part of its address.
      return SERVERS.has(section) ? { ...key, rule: urlText } : key;
    }
    const wanted = relax(rest.join(""));
    return this.#keys[section].find(({ name }) => relax(name) === wanted);
  }

  #complain(property: Property, parts: readonly string[], place: Place | undefined): string | undefined {
    const { key, source } = property;
    const where = locate(property);
    const advice = IN_CODE.find(([pattern]) => pattern.test(relax(key)));
    if (advice !== undefined) return `${where}: this key has no effect here; ${advice[1]}`;
    if (JAVA_ONLY.test(relax(key))) return undefined;
    // Other programs have variables of their own, such as DUBBO_HOME.
    if (place === undefined && source === ENVIRONMENT && !nearest(parts[1] ?? "", SECTIONS)) return undefined;
    const rest = place?.rest ?? parts.slice(1, 2);
    const known = place === undefined ? SECTIONS : this.#keys[place.section].map(({ name }) => name);
    const guess = nearest(rest.join("."), known);
    if (guess === undefined || relax(guess) === relax(rest.join(""))) return `${where}: unknown key`;
    const start = place === undefined ? 1 : parts.length - rest.length;
    const suggestion = property.parts === undefined ? parts.toSpliced(start, rest.length, guess).join(".") : guess;
    return `${where}: unknown key; did you mean ${suggestion}?`;
  }
}

/** A file that is shared with Java may name serializations that only Java has: Dubbo's, or a company's own. */
function spokenOf(list: string, where: string, warn: (message: string) => void): string {
  const spoken: readonly string[] = SERIALIZATION_NAMES;
  const javaOnly =
    /^(?:(?:compacted|native)?java|kryo2?|fst|fury|avro|gson|jackson|msgpack|proto(?:stuff|buf(?:-json)?))$/;
  const names = serializationsIn(list);
  for (const name of names) {
    if (spoken.includes(name) || javaOnly.test(name)) continue;
    warn(`${where}: ${JSON.stringify(name)} is none of ${spoken.join(", ")}, and is left out`);
  }
  return names.filter((name) => spoken.includes(name)).join();
}

function placeOf([, head = "", ...tail]: readonly string[]): Place | undefined {
  const [id = "", ...afterId] = tail;
  const section = head.toLowerCase();
  for (const center of ["metadataReport", "configCenter"] as const) {
    // In the environment, the two words are parts of their own.
    if (relax(head) === relax(center)) return { section: center, base: [center], rest: tail };
    if (relax(head + id) === relax(center)) return { section: center, base: [center], rest: afterId };
  }
  switch (section) {
    case "application":
      return { section, base: [], rest: tail };
    case "consumer":
    case "provider":
      return { section, base: [section], rest: tail };
    case "registry":
      return { section, base: ["registries", "default"], rest: tail };
    case "registries":
      return { section: "registry", base: [section, id], rest: afterId };
    case "protocol":
      return { section, base: ["protocols", "default"], rest: tail };
    case "protocols":
      return { section: "protocol", base: [section, id], rest: afterId };
    case "reference":
    case "service":
      return servicePlace(section, tail);
    default:
      return undefined;
  }
}

/** For a key whose interface, method and setting are one part each. */
function exactPlaceOf(parts: readonly string[]): Place | undefined {
  const [, section, name = "", ...rest] = parts;
  if (section !== "reference" && section !== "service") return placeOf(parts);
  const base = [`${section}s`, name];
  const [method = "", ...afterMethod] = rest;
  return afterMethod.length > 0 && (method !== "parameters" || afterMethod.length > 1)
    ? { section: `${section}Method`, base: [...base, "methods", method], rest: afterMethod }
    : { section, base, rest };
}

/** `<interface>.<key>` or `<interface>.<method>.<key>`. The interface's name ends at its first capitalised part. */
function servicePlace(section: "reference" | "service", parts: readonly string[]): Place | undefined {
  const end = parts.findIndex((part) => /^\p{Lu}/u.test(part)) + 1;
  if (end === 0) return undefined;
  const base = [`${section}s`, parts.slice(0, end).join(".")];
  const [method = "", ...afterMethod] = parts.slice(end);
  const namesMethod = afterMethod.length > 0 && !KEY_STARTS.test(method);
  return namesMethod
    ? { section: `${section}Method`, base: [...base, "methods", method], rest: afterMethod }
    : { section, base, rest: parts.slice(end) };
}

/** What a text may stand for. The option's rule picks the first that it accepts. */
function readings(text: string): unknown[] {
  const items = text.split(",").map((item) => item.trim());
  const numbers = items.every((item) => /^-?\d+$/.test(item)) ? items.map(Number) : undefined;
  const word = text.toLowerCase();
  const flag = Object.hasOwn(BOOLEANS, word) ? [BOOLEANS[word] === "true"] : [];
  return [
    // A digit is a boolean only where it can be nothing else.
    ...(numbers === undefined ? flag : []),
    ...(numbers?.length === 1 ? numbers : []),
    ...(items.length > 1 ? [items] : []),
    text,
    items,
    ...(numbers === undefined ? [] : [numbers]),
    ...flag,
  ];
}

function branch(parent: Tree, name: string): Tree {
  if (!Object.hasOwn(parent, name))
    Object.defineProperty(parent, name, { value: {}, enumerable: true, writable: true });
  return parent[name] as Tree;
}
