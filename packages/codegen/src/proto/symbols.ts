import { type ProtoDeclaration, qualify } from "../model/proto-declarations.js";
import type { ProtoFile } from "./proto-file.js";

export type ProtoSymbol = ProtoDeclaration & { readonly name: string; readonly file: ProtoFile };

/** Finds what a name stands for when it is written in `scope`. With `typeOnly`, only a type hides an outer one. */
export type Lookup = (name: string, scope: string, typeOnly: boolean) => ProtoSymbol | undefined;

/** Every declaration of a run, by its full name. */
export class Symbols {
  readonly #symbols = new Map<string, ProtoSymbol>();
  readonly #packages = new Map<string, ProtoFile>();

  add(file: ProtoFile): void {
    for (const name of packagesOf(file)) {
      const other = this.#symbols.get(name);
      if (other) file.fail(file.proto, `${name} is already ${described(other)}, so it cannot be a package`);
      this.#packages.set(name, file);
    }
    for (const declaration of file.declarations) {
      if (declaration.kind === "file" || declaration.kind === "extension range") continue;
      const name = qualify(declaration.scope, declaration.proto.name);
      const owner = this.#packages.get(name);
      if (owner) file.fail(declaration.proto, `${name} is already a package, in ${owner.path}`);
      const other = this.#symbols.get(name);
      if (other) {
        const siblings = [other.kind, declaration.kind].includes("enum value");
        const hint = siblings ? "; an enum's values share the scope around the enum" : "";
        file.fail(declaration.proto, `${name} is already ${described(other)}${hint}`);
      }
      this.#symbols.set(name, { ...declaration, name, file });
    }
  }

  get(fullName: string): ProtoSymbol | undefined {
    return this.#symbols.get(fullName);
  }

  /** Sees the file itself, what it imports, and what those import publicly. */
  lookupFrom(file: ProtoFile): Lookup {
    const visible = new Set(file.dependencies);
    for (const { proto, dependencies } of visible) {
      for (const [index, each] of dependencies.entries()) if (proto.publicDependency.includes(index)) visible.add(each);
    }
    visible.add(file);
    const packages = new Set([...visible].flatMap(packagesOf));
    return this.#lookup((each) => visible.has(each), packages);
  }

  /** Sees every file, which tells a missing import from a missing declaration. */
  lookupAnywhere(): Lookup {
    return this.#lookup(() => true, this.#packages);
  }

  #lookup(sees: (file: ProtoFile) => boolean, packages: { has(name: string): boolean }): Lookup {
    const get = (name: string): ProtoSymbol | undefined => {
      const symbol = this.#symbols.get(name);
      return symbol && sees(symbol.file) ? symbol : undefined;
    };
    return (name, innermost, typeOnly) => {
      if (name.startsWith(".")) return get(name.slice(1));
      const [head = name] = name.split(".", 1);
      for (let scope = innermost; scope !== ""; scope = scope.slice(0, Math.max(0, scope.lastIndexOf(".")))) {
        const symbol = get(`${scope}.${head}`);
        const isType = symbol?.kind === "message" || symbol?.kind === "enum";
        if (head === name) {
          if (typeOnly ? isType : symbol) return symbol;
        } else if (isType || symbol?.kind === "service" || packages.has(`${scope}.${head}`)) {
          // The first part of a name alone decides its scope.
          return get(`${scope}.${name}`);
        }
      }
      return get(name);
    };
  }
}

/** `a`, `a.b` and `a.b.c` for a file in `a.b.c`. */
function packagesOf({ proto }: ProtoFile): string[] {
  return [...proto.package.matchAll(/\w+/g)].map((part) => proto.package.slice(0, part.index + part[0].length));
}

export function withArticle(kind: string): string {
  return `${/^e/.test(kind) ? "an" : "a"} ${kind}`;
}

function described({ kind, proto, file }: ProtoSymbol): string {
  return `${withArticle(kind)} at ${file.where(proto)}`;
}
