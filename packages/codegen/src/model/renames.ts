import type { ApiMethod } from "./api.js";
import { CodegenError } from "./codegen-error.js";
import { bind, erasureOf, substitute } from "./java-type.js";
import { isReserved } from "./method-names.js";
import { declarationName, identifier } from "./naming.js";

/** What is appended to a service's name, for each of its exports. */
export const SERVICE_SUFFIXES = ["", "Client", "Server"];

interface Rename {
  readonly key: string;
  /** The dotted name before any parentheses. */
  readonly target: string;
  readonly parameters: readonly string[] | undefined;
  readonly to: string;
}

/** The option `rename`. A class is named with or without its package, as are the types of a method's parameters. */
export class Renames {
  readonly #renames: readonly Rename[];
  readonly #used = new Set<Rename>();

  constructor(pairs: Readonly<Record<string, string>> = {}) {
    this.#renames = Object.entries(pairs).map(([key, to]) => {
      const [, target = key, list] = /^([^(]*)\((.*)\)$/.exec(key.trim()) ?? [];
      let erased = list?.replaceAll("...", "[]");
      while (erased !== undefined && /<[^<>]*>/.test(erased)) erased = erased.replace(/<[^<>]*>/g, "");
      // A signature that is copied from the source has the parameters' names too.
      const parameters = erased
        ?.split(",")
        .flatMap((each) => /[^\s[]+(?:\s*\[\])*/.exec(each)?.[0].replace(/\s/g, "") ?? []);
      return { key, target: target.trim().replace("#", "."), parameters, to };
    });
  }

  /** The keys that have matched nothing so far. */
  get unused(): string[] {
    return this.#renames.filter((each) => !this.#used.has(each)).map(({ key }) => key);
  }

  ofMethods(service: string, methods: readonly ApiMethod[]): Map<ApiMethod, string> {
    const names = new Map<ApiMethod, string>();
    for (const rename of this.#renames) {
      const { target, parameters, to } = rename;
      const found = methods.filter((method) => {
        const types = parameterTypes(method);
        const owners = [service, method.owner.name].map((owner) => `${owner}.${method.declaration.name}`);
        return (
          target.includes(".") &&
          owners.some((owner) => isCalled(owner, target)) &&
          (parameters === undefined ||
            (types.length === parameters.length && types.every((type, i) => isCalled(type, parameters[i] ?? ""))))
        );
      });
      const signature = (method: ApiMethod): string =>
        `${service}.${method.declaration.name}(${parameterTypes(method).join(", ")})`;
      const method = this.#only(rename, found, signature);
      if (method === undefined) continue;
      if (identifier(to) !== to || isReserved(to)) throw fault(rename, `${to} cannot name a method`);
      if ([...names.values()].includes(to)) throw fault(rename, `another method of ${service} is renamed to ${to}`);
      names.set(method, to);
    }
    return names;
  }

  /** The chosen names of services and of classes, by Java name. They are added to `taken`. */
  claimTypes(
    services: readonly string[],
    classes: readonly string[],
    taken: Set<string>,
  ): Record<"services" | "classes", Map<string, string>> {
    const chosen = { services: new Map<string, string>(), classes: new Map<string, string>() };
    for (const rename of this.#renames.filter(({ parameters }) => parameters === undefined)) {
      const found = [...new Set([...services, ...classes])].filter((name) => isCalled(name, rename.target));
      const name = this.#only(rename, found, String);
      if (name === undefined) continue;
      const isService = services.includes(name);
      if (declarationName(rename.to) !== rename.to) throw fault(rename, `${rename.to} cannot name a type`);
      for (const suffix of isService ? SERVICE_SUFFIXES : [""]) {
        if (taken.has(rename.to + suffix)) throw fault(rename, `another rename takes the name ${rename.to + suffix}`);
        taken.add(rename.to + suffix);
      }
      chosen[isService ? "services" : "classes"].set(name, rename.to);
    }
    return chosen;
  }

  #only<T>(rename: Rename, found: readonly T[], describe: (item: T) => string): T | undefined {
    if (found.length > 1) throw fault(rename, `it may be ${found.map(describe).join(" or ")}; write one of these`);
    if (found.length === 1) this.#used.add(rename);
    return found[0];
  }
}

function parameterTypes({ declaration, owner }: ApiMethod): string[] {
  const bounds = bind(declaration.typeParameters, [], bind(owner.typeParameters));
  return declaration.parameters.map(({ type }) => erasureOf(substitute(type, bounds)));
}

function isCalled(fullName: string, written: string): boolean {
  return `.${fullName}`.replaceAll("$", ".").endsWith(`.${written.replaceAll("$", ".")}`);
}

function fault({ key }: Rename, reason: string): CodegenError {
  return new CodegenError(`cannot rename ${key}: ${reason}`);
}
