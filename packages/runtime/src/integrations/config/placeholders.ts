import { type Environment, type Property, relax } from "./sources.js";

const MAX_DEPTH = 16;
const MAX_LENGTH = 65_536;

/** Looks names up in the environment first, and then among the properties, where the last one wins. */
export class Placeholders {
  readonly #env: Environment;
  readonly #relaxedEnv: ReadonlyMap<string, string | undefined>;
  readonly #properties: ReadonlyMap<string, string>;

  constructor(properties: readonly Property[], env: Environment) {
    this.#env = env;
    this.#relaxedEnv = new Map(Object.entries(env).map(([name, value]) => [relax(name), value]));
    this.#properties = new Map(properties.map(({ key, value }) => [relax(key), value]));
  }

  /** The value with each `${name}` and `${name:default}` filled in. Both parts may hold placeholders. */
  resolve(value: string, where: string, depth = 0): string {
    if (depth > MAX_DEPTH) throw new Error(`${where}: its placeholders refer to one another in a circle`);
    const inner = (text: string): string => this.resolve(text, where, depth + 1);
    let resolved = "";
    let rest = value;
    for (let found = nextPlaceholder(rest); found !== undefined; found = nextPlaceholder(rest)) {
      const name = inner(found.name);
      const replacement = this.#lookUp(name) ?? found.fallback;
      if (replacement === undefined) throw new Error(`${where}: \${${name}} is not set, and has no default`);
      resolved += found.before + inner(replacement);
      if (resolved.length > MAX_LENGTH) throw new Error(`${where}: its placeholders expand without end`);
      rest = found.after;
    }
    return resolved + rest;
  }

  #lookUp(name: string): string | undefined {
    const exact = Object.hasOwn(this.#env, name) ? this.#env[name] : undefined;
    return exact ?? this.#relaxedEnv.get(relax(name)) ?? this.#properties.get(relax(name));
  }
}

function nextPlaceholder(text: string): { before: string; name: string; fallback?: string; after: string } | undefined {
  const start = text.indexOf("${");
  if (start < 0) return undefined;
  let colon: number | undefined;
  for (let index = start + 2, open = 1; index < text.length; index++) {
    if (text[index] === "{") open++;
    else if (text[index] === ":" && open === 1) colon ??= index;
    else if (text[index] === "}" && --open === 0) {
      return {
        before: text.slice(0, start),
        name: text.slice(start + 2, colon ?? index),
        ...(colon !== undefined && { fallback: text.slice(colon + 1, index) }),
        after: text.slice(index + 1),
      };
    }
  }
  return undefined;
}
