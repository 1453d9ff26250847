import type { ClassLibrary, JavaClass } from "../model/java-class.js";
import type { JavaType } from "../model/java-type.js";
import { packageOf } from "../model/naming.js";
import { once } from "../model/once.js";
import { fromConstant } from "./arithmetic.js";
import type { TypedConstant } from "./literal.js";
import { type FileScope, Scope } from "./scope.js";
import type { SourceClass, SourceUnit } from "./source-unit.js";
import { WELL_KNOWN_CLASSES, wellKnownConstant } from "./well-known-names.js";

/** Answers what sources ask about other classes, be they sources or compiled, without resolving more than it must. */
export class Linker {
  readonly #sources = new Map<string, { source: SourceClass; scope: Scope }>();
  readonly #compiled: ClassLibrary;
  readonly #names: ReadonlySet<string>;
  readonly #packages: ReadonlySet<string>;
  /** What follows the last `$` of any class. Most names that are looked up as members are not here. */
  readonly #memberNames: ReadonlySet<string>;
  readonly #ancestries = new Map<string, readonly string[]>();
  readonly #namesByHeader = new Map<string, Map<string, string | undefined>>();
  readonly #namesByUnit = new Map<FileScope, Map<string, string | undefined>>();
  readonly #fullNames = new Map<string, string | undefined>();
  readonly #constants = new Map<string, TypedConstant | undefined>();

  /** `unreadable` names the classes of broken files, which other files may still import. */
  constructor(units: readonly SourceUnit[], compiled: ClassLibrary, unreadable: readonly string[]) {
    for (const unit of units) {
      for (const source of unit.classes) {
        if (!this.#sources.has(source.name))
          this.#sources.set(source.name, { source, scope: new Scope(this, unit, source) });
      }
    }
    this.#compiled = compiled;
    this.#names = new Set([...this.#sources.keys(), ...compiled.keys(), ...unreadable]);
    this.#packages = new Set([...this.#names].map(packageOf));
    this.#memberNames = new Set([...this.#names].map(lastPart));
  }

  has(className: string): boolean {
    return this.#names.has(className) || WELL_KNOWN_CLASSES.has(className);
  }

  hasPackage(name: string): boolean {
    return this.#packages.has(name);
  }

  inPackages(unit: FileScope, simpleName: string, find: () => string | undefined): string | undefined {
    const header = (): string => [unit.package, ...unit.onDemand].join(" ");
    const names = once(this.#namesByUnit, unit, () => once(this.#namesByHeader, header(), () => new Map()));
    // While a class's ancestors are being worked out, its inherited members are not known yet.
    return this.#memberNames.has(simpleName) ? find() : once(names, simpleName, find);
  }

  byFullName(name: string, find: () => string | undefined): string | undefined {
    if (this.#fullNames.has(name)) return this.#fullNames.get(name);
    return name.split(".").some((part) => this.#memberNames.has(lastPart(part)))
      ? find()
      : once(this.#fullNames, name, find);
  }

  kindOf(className: string): JavaClass["kind"] | undefined {
    return this.#sources.get(className)?.source.kind ?? this.#compiled.get(className)?.().kind;
  }

  /** A member class that `className` declares or inherits. */
  memberClass(className: string, simpleName: string): string | undefined {
    if (!this.#memberNames.has(lastPart(simpleName))) return undefined;
    const owner = this.#ancestry(className).find((ancestor) => this.#names.has(`${ancestor}$${simpleName}`));
    return owner && `${owner}$${simpleName}`;
  }

  /** The value of a constant that `className` declares or inherits. */
  constant(className: string, field: string): TypedConstant | undefined {
    for (const owner of this.#ancestry(className)) {
      const entry = this.#sources.get(owner);
      const initializer = entry?.source.constants.get(field);
      if (entry && initializer)
        return onceGuarded(this.#constants, `${owner}.${field}`, undefined, () => initializer(entry.scope));
      const compiled = entry
        ? undefined
        : this.#compiled
            .get(owner)?.()
            .fields.find(({ name }) => name === field);
      if (compiled?.constant !== undefined && compiled.type.kind === "class") {
        return fromConstant(compiled.type.name, compiled.constant);
      }
    }
    return wellKnownConstant(className, field);
  }

  /** The class, then all that it extends or implements. */
  #ancestry(className: string): readonly string[] {
    return onceGuarded(this.#ancestries, className, [className], () => {
      const parents = this.#supertypes(className).flatMap((type) => (type?.kind === "class" ? [type.name] : []));
      return [...new Set([className, ...parents.flatMap((parent) => this.#ancestry(parent))])];
    });
  }

  #supertypes(className: string): readonly (JavaType | undefined)[] {
    const entry = this.#sources.get(className);
    if (entry !== undefined) return entry.source.supertypes(entry.scope.header());
    const compiled = this.#compiled.get(className)?.();
    return compiled === undefined ? [] : [compiled.superclass, ...compiled.interfaces];
  }
}

function lastPart(name: string): string {
  return name.slice(name.lastIndexOf("$") + 1);
}

/** Computes a value once. A computation that needs its own result gets `meanwhile`. */
function onceGuarded<T>(cache: Map<string, T>, key: string, meanwhile: T, compute: () => T): T {
  if (!cache.has(key)) {
    cache.set(key, meanwhile);
    cache.set(key, compute());
  }
  return cache.get(key) as T;
}
