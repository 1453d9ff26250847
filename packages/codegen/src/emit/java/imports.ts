import { unusedName } from "../../model/naming.js";
import { printNames } from "../literal.js";

/** Collects what one module imports, and keeps those names apart from the API's own. */
export class Imports {
  readonly #apiNames: ReadonlySet<string>;
  readonly #modules = new Map<string, { values: Set<string>; types: Set<string> }>();

  constructor(apiNames: ReadonlySet<string>) {
    this.#apiNames = apiNames;
  }

  /** A name of the generator's own choosing. */
  helper(name: string): string {
    return unusedName(name, (candidate) => this.#apiNames.has(candidate));
  }

  global(name: string): string {
    return this.#apiNames.has(name) ? `globalThis.${name}` : name;
  }

  /** Imports a name that is not the API's. */
  foreign(from: string, name: string, kind: "values" | "types"): string {
    const local = this.helper(name);
    this.add(from, local === name ? name : `${name} as ${local}`, kind);
    return local;
  }

  add(from: string, name: string, kind: "values" | "types"): string {
    const names = this.#modules.get(from) ?? { values: new Set<string>(), types: new Set<string>() };
    names[kind].add(name);
    this.#modules.set(from, names);
    return name;
  }

  /** Packages first. */
  statements(): string[] {
    const order = (from: string): string => `${Number(from.startsWith("."))}${from}`;
    return [...this.#modules]
      .sort(([a], [b]) => (order(a) < order(b) ? -1 : 1))
      .map(([from, { values, types }]) => printNames("import", [...values].sort(), [...types].sort(), from));
  }
}
