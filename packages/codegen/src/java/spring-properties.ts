import { parse as parseProperties } from "dot-properties";
import { parseAllDocuments } from "yaml";
import { type InputFile, readText } from "../model/input-file.js";
import { once } from "../model/once.js";

type Values = ReadonlyMap<string, string>;

const ALWAYS_READ = /(?:^|\/)(?:application|bootstrap|dubbo)\.\w+$/;
const INNERMOST_PLACEHOLDER = /\$\{([^${}:]+)(?::([^${}]*))?\}/g;
const MAX_DEPTH = 8;
const MAX_LENGTH = 1000;

/** The values in the YAML and properties files of each module. They only feed comments, so a broken file has none. */
export class SpringProperties {
  readonly #files = new Map<string, InputFile[]>();
  readonly #values = new Map<InputFile, Values>();

  constructor(configs: readonly InputFile[]) {
    for (const file of configs.filter(({ name }) => /\.(?:ya?ml|properties)$/i.test(name))) {
      once(this.#files, moduleOf(file.path), () => []).push(file);
    }
  }

  /** Replaces the placeholders that the module of `file` defines, or that have a default. */
  expand(text: string, file: string): string {
    let result = text;
    for (let depth = 0; depth < MAX_DEPTH && result.includes("${") && result.length < MAX_LENGTH; depth++) {
      result = result.replace(
        INNERMOST_PLACEHOLDER,
        (whole, key, fallback) => this.#value(key, file) ?? fallback ?? whole,
      );
    }
    return result;
  }

  /** Which profile will be active is not known, so the files of profiles count only where they agree. */
  #value(key: string, from: string): string | undefined {
    const files = this.#files.get(moduleOf(from)) ?? [];
    for (const group of [files.filter(({ name }) => ALWAYS_READ.test(name)), files]) {
      const values = new Set(group.flatMap((file) => once(this.#values, file, () => readValues(file)).get(key) ?? []));
      if (values.size > 0) return values.size === 1 ? [...values][0] : undefined;
    }
    return undefined;
  }
}

/** Empty where the layout does not tell. */
function moduleOf(path: string): string {
  return /^.*(?:!\/|(?:^|[\\/])src[\\/]main[\\/])/.exec(path)?.[0] ?? "";
}

function readValues(file: InputFile): Values {
  const flatten = (value: unknown, key: string): [string, string][] =>
    typeof value === "object" && value !== null
      ? Object.entries(value).flatMap(([name, each]) => flatten(each, key === "" ? name : `${key}.${name}`))
      : [[key, String(value).trim()]];
  try {
    const text = readText(file);
    if (/\.properties$/i.test(file.name)) return new Map(flatten(parseProperties(text), ""));
    // The failsafe schema keeps `1.0` as it is written. Later documents are for profiles.
    return new Map(flatten(parseAllDocuments(text, { schema: "failsafe", logLevel: "silent" })[0]?.toJS(), ""));
  } catch {
    return new Map();
  }
}
