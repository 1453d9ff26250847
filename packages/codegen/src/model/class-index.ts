import { CodegenError } from "./codegen-error.js";
import type { ClassLibrary, JavaClass } from "./java-class.js";
import { bind, type ClassType, substitute, variablesOf } from "./java-type.js";
import { byName } from "./naming.js";
import { once } from "./once.js";

/** All classes of a run, and their inheritance. Of two with one name, the earlier counts, as on a class path. */
export class ClassIndex {
  /** The classes of the inputs, by name, without those that could not be read. */
  readonly inputs: readonly JavaClass[];
  /** Why each of the others could not be read. */
  readonly unreadable = new Map<string, CodegenError>();
  readonly #libraries: readonly ClassLibrary[];
  readonly #classes = new Map<string, JavaClass | undefined>();
  readonly #children = new Map<string, JavaClass[]>();
  readonly #unsearched: Set<ClassLibrary>;

  constructor(inputs: ClassLibrary, classpath: readonly ClassLibrary[]) {
    this.#libraries = [inputs, ...classpath];
    this.#unsearched = new Set(classpath);
    this.inputs = this.#search(inputs, this.unreadable).sort(byName);
  }

  has(name: string): boolean {
    return this.#libraryOf(name) !== undefined;
  }

  /** Throws if the class is in a file that could not be read. */
  get(name: string): JavaClass | undefined {
    return once(this.#classes, name, () => this.#libraryOf(name)?.get(name)?.());
  }

  /** `type`, then all that it extends or implements, each once and with its type arguments bound. */
  supertypes(type: ClassType): ClassType[] {
    if (this.get(type.name) === undefined) return [type];
    const found = new Map<string, ClassType>();
    const visit = (current: ClassType, path: readonly string[]): void => {
      const declaration = this.get(current.name);
      if (path.includes(current.name)) throw new CodegenError(`${current.name} extends itself`, declaration?.location);
      if (found.has(current.name)) return;
      found.set(current.name, current);
      if (declaration === undefined) return;
      const bindings = bind(declaration.typeParameters, current.args);
      for (const parent of parentsOf(declaration)) {
        visit(substitute(parent, bindings) as ClassType, [...path, current.name]);
      }
    };
    visit(type, []);
    return [...found.values()];
  }

  /** The descendants among the inputs, and in the class path entry that has the class itself. Sorted by name. */
  subtypes(name: string): JavaClass[] {
    const library = this.#libraryOf(name);
    if (library !== undefined && this.#unsearched.delete(library)) this.#search(library);
    if (!this.#children.has(name)) return [];
    const found = new Set(this.#children.get(name));
    for (const parent of found) for (const child of this.#children.get(parent.name) ?? []) found.add(child);
    return [...found].sort(byName);
  }

  #libraryOf(name: string): ClassLibrary | undefined {
    return this.#libraries.find((library) => library.has(name));
  }

  #search(library: ClassLibrary, errors?: Map<string, CodegenError>): JavaClass[] {
    const classes = [...library.keys()].flatMap(
      (name) =>
        unlessUnreadable(
          () => this.get(name),
          (error) => errors?.set(name, error),
        ) ?? [],
    );
    for (const child of classes) {
      for (const { name } of parentsOf(child)) {
        once(this.#children, name, () => []).push(child);
      }
    }
    return classes;
  }
}

export function parentsOf({ superclass, interfaces }: JavaClass): ClassType[] {
  return [superclass, ...interfaces].filter((type) => type?.kind === "class");
}

/** The class with its own type variables as arguments. */
export function selfType({ name, typeParameters }: JavaClass): ClassType {
  return { kind: "class", name, args: variablesOf(typeParameters) };
}

/** For questions about classes that the run may not need: a broken file must not stop those. */
export function unlessUnreadable<T>(ask: () => T, onError?: (error: CodegenError) => void): T | undefined {
  try {
    return ask();
  } catch (error) {
    if (!(error instanceof CodegenError)) throw error;
    onError?.(error);
    return undefined;
  }
}
