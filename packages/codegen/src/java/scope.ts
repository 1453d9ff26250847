import type { JavaClass } from "../model/java-class.js";
import type { JavaType } from "../model/java-type.js";
import type { TypedConstant } from "./literal.js";
import { isFramework } from "./well-known-names.js";

type Path = readonly string[];

/** What a scope asks about the classes of all inputs. */
interface KnownClasses {
  has(className: string): boolean;
  hasPackage(name: string): boolean;
  /** Remembers what `find` gives, for all files that have the same package and imports on demand. */
  inPackages(unit: FileScope, simpleName: string, find: () => string | undefined): string | undefined;
  /** Remembers what `find` gives, for all files. */
  byFullName(name: string, find: () => string | undefined): string | undefined;
  kindOf(className: string): JavaClass["kind"] | undefined;
  memberClass(className: string, simpleName: string): string | undefined;
  constant(className: string, field: string): TypedConstant | undefined;
}

/** The names that the head of a source file brings into scope. */
export interface FileScope {
  /** Empty for the unnamed package. */
  readonly package: string;
  /** Single imports, static or not, by their last segment. */
  readonly imports: ReadonlyMap<string, readonly string[]>;
  /** What stands before each `.*`. */
  readonly onDemand: readonly (readonly string[])[];
}

export function importsOf(paths: readonly Path[]): Pick<FileScope, "imports" | "onDemand"> {
  const imports = new Map<string, Path>();
  const onDemand: Path[] = [];
  for (const path of paths) {
    const last = path.at(-1) ?? "";
    if (last === "*") onDemand.push(path.slice(0, -1));
    else imports.set(last, path);
  }
  return { imports, onDemand };
}

export interface EnclosingClass {
  readonly name: string;
  readonly outer: EnclosingClass | undefined;
  readonly typeVariables: readonly string[];
}

/** Resolves the names that are written in one class, by the rules of the Java Language Specification, chapter 6. */
export class Scope {
  readonly #classes: KnownClasses;
  readonly #unit: FileScope;
  readonly #owner: EnclosingClass | undefined;
  readonly #variables: readonly string[];
  /** The owner, then the classes around it. */
  readonly #enclosing: EnclosingClass[] = [];

  /** `variables` are the type variables that are in scope besides those of `owner` and the classes around it. */
  constructor(
    classes: KnownClasses,
    unit: FileScope,
    owner: EnclosingClass | undefined,
    variables: readonly string[] = [],
  ) {
    this.#classes = classes;
    this.#unit = unit;
    this.#owner = owner;
    this.#variables = variables;
    for (let each = owner; each !== undefined; each = each.outer) this.#enclosing.push(each);
  }

  withVariables(variables: readonly string[]): Scope {
    return variables.length === 0 ? this : new Scope(this.#classes, this.#unit, this.#owner, variables);
  }

  /** The scope of the class's `extends` and `implements` clauses, which do not see its members. */
  header(): Scope {
    return new Scope(this.#classes, this.#unit, this.#owner?.outer, this.#owner?.typeVariables);
  }

  type(path: Path, args: readonly JavaType[]): JavaType {
    const first = path[0] ?? "";
    if (path.length === 1 && this.#isVariable(first)) return { kind: "variable", name: first };
    const name = this.#className(path);
    if (name !== undefined) return { kind: "class", name, args };
    // The class was not supplied, and it is in this package or in one that is imported on demand.
    const packages = this.#unit.onDemand.map((prefix) => prefix.join(".")).filter((prefix) => !isFramework(prefix));
    const absent = packages.find((prefix) => !this.#classes.hasPackage(prefix) && !/\.\p{Lu}/u.test(prefix));
    const prefix = absent ?? this.#unit.package;
    return { kind: "class", name: (prefix && `${prefix}.`) + path.join("$"), args, guessed: packages.length > 0 };
  }

  annotationName(path: Path): string {
    return this.#className(path) ?? path.join("$");
  }

  constant(path: Path): TypedConstant | undefined {
    for (const owner of this.memberOwners(path)) {
      const value = this.#classes.constant(owner, path.at(-1) ?? "");
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** The simple name of an enum constant, or of a framework's constant; undefined for a constant of the API. */
  symbol(path: Path): string | undefined {
    const owners = this.memberOwners(path);
    const isSymbol =
      owners.length === 0
        ? this.#unit.onDemand.some((prefix) => isFramework(prefix.join(".")))
        : owners.some((owner) => isFramework(owner) || this.#classes.kindOf(owner) === "enum");
    return isSymbol ? path.at(-1) : undefined;
  }

  /** The classes in which the field or the static method that `path` names is looked for. */
  memberOwners(path: Path): string[] {
    const [field = ""] = path;
    if (path.length > 1) return [this.#className(path.slice(0, -1)) ?? []].flat();
    const imported = this.#unit.imports.get(field)?.slice(0, -1);
    const prefixes = imported === undefined ? this.#unit.onDemand : [imported];
    return [...this.#enclosing.map(({ name }) => name), ...prefixes.flatMap((prefix) => this.#qualified(prefix) ?? [])];
  }

  #isVariable(name: string): boolean {
    return this.#variables.includes(name) || this.#enclosing.some((owner) => owner.typeVariables.includes(name));
  }

  #className(path: Path): string | undefined {
    const outermost = this.#simple(path[0] ?? "");
    if (outermost !== undefined) return path.length === 1 ? outermost : this.#nested(outermost, path.slice(1));
    return path.length > 1 && !/^\p{Lu}/u.test(path[0] ?? "") ? this.#fullName(path) : undefined;
  }

  #simple(name: string): string | undefined {
    for (const owner of this.#enclosing) {
      const member = this.#classes.memberClass(owner.name, name);
      if (member !== undefined) return member;
    }
    const imported = this.#unit.imports.get(name);
    if (imported !== undefined) return this.#fullName(imported);
    return this.#classes.inPackages(this.#unit, name, () => this.#inPackages(name));
  }

  #fullName(path: Path): string {
    const name = path.join(".");
    return this.#classes.byFullName(name, () => this.#qualified(path)) ?? name;
  }

  #inPackages(name: string): string | undefined {
    const sibling = this.#unit.package === "" ? name : `${this.#unit.package}.${name}`;
    if (this.#classes.has(sibling)) return sibling;
    for (const prefix of [...this.#unit.onDemand, ["java", "lang"]]) {
      const candidate = `${prefix.join(".")}.${name}`;
      if (this.#classes.has(candidate)) return candidate;
      const owner = this.#qualified(prefix);
      const member = owner && this.#classes.memberClass(owner, name);
      if (member !== undefined) return member;
    }
    return undefined;
  }

  /** A fully qualified name. In one that was not supplied, the first capital marks the end of the package. */
  #qualified(path: Path): string | undefined {
    let end = path.findIndex((_, index) => this.#classes.has(path.slice(0, index + 1).join(".")));
    if (end < 0) end = path.findIndex((segment) => /^\p{Lu}/u.test(segment));
    return end < 0 ? undefined : this.#nested(path.slice(0, end + 1).join("."), path.slice(end + 1));
  }

  #nested(outermost: string, path: Path): string {
    return path.reduce((owner, name) => this.#classes.memberClass(owner, name) ?? `${owner}$${name}`, outermost);
  }
}
