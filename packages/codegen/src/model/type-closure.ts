import { annotationName } from "./annotation.js";
import { type ApiClass, isAbstract, type MissingType } from "./api.js";
import { classFields } from "./class-fields.js";
import { type ClassIndex, selfType } from "./class-index.js";
import type { JavaClass } from "./java-class.js";
import { type ClassType, erasureOf, type JavaType, partsOfType } from "./java-type.js";
import { jdkEnum } from "./jdk-enums.js";
import { hasOwnForm, isPlatformClass, isPlatformThrowable } from "./jdk-types.js";
import { containerAmong } from "./type-form.js";

export type FoundClass = Pick<ApiClass, "declaration" | "form" | "supertypes" | "fields">;

/** Collects the classes that some types need: those of their fields, their superclasses and their subclasses. */
export class TypeClosure {
  readonly classes = new Map<string, FoundClass>();
  readonly missing = new Map<string, MissingType>();
  /** The classes that a slot is declared as. */
  readonly declared = new Set<string>();
  /** Those, and their descendants. */
  readonly substitutable = new Set<string>();
  readonly #index: ClassIndex;

  /** `included` are generated whether or not `roots` use them. */
  constructor(index: ClassIndex, roots: readonly JavaType[], included: readonly JavaClass[]) {
    this.#index = index;
    // A work list, because a chain of references may be longer than the stack is deep.
    const pending = [...roots];
    for (const declaration of included) this.#add(declaration, pending);
    const seen = new Set<JavaType>();
    for (const root of pending) {
      if (seen.size === seen.add(root).size) continue;
      for (const type of partsOfType(root)) if (type.kind === "class") this.#declare(type, pending);
    }
  }

  /** Notes a class as missing, unless it was supplied or need not be. */
  require({ name, guessed = false }: ClassType, ...heirs: string[]): JavaClass | undefined {
    if (hasOwnForm(name)) return undefined;
    const declaration = name.startsWith("java.") ? jdkEnum(name) : this.#index.get(name);
    if (declaration === undefined && !isPlatformClass(name)) {
      const known = this.missing.get(name) ?? { guessed, heirs: [] };
      this.missing.set(name, { name, guessed: guessed || known.guessed, heirs: [...known.heirs, ...heirs] });
    }
    return declaration;
  }

  #declare(type: ClassType, pending: JavaType[]): void {
    const declaration = this.require(type);
    if (this.declared.has(type.name) || (declaration === undefined && isPlatformClass(type.name))) return;
    this.declared.add(type.name);
    const subtypes = this.#index.subtypes(type.name);
    const values = declaration?.kind === "interface" && subtypes.some(isProvider) ? [] : subtypes;
    for (const each of declaration === undefined ? values : [declaration, ...values]) {
      this.substitutable.add(each.name);
      this.#add(each, pending);
    }
  }

  #add(declaration: JavaClass, pending: JavaType[]): void {
    if (this.classes.has(declaration.name)) return;
    const supertypes = this.#index.supertypes(selfType(declaration));
    const container = containerAmong(supertypes);
    const form = declaration.kind === "enum" ? "enum" : container ? "container" : objectForm(declaration, this.#index);
    const { superclass } = declaration;
    const parent = superclass?.kind === "class" ? this.require(superclass) : undefined;
    if (parent !== undefined) this.#add(parent, pending);
    const inherited = supertypes.flatMap(({ name }) => this.classes.get(name)?.fields ?? []);
    const hasFields = form === "object" || form === "exception";
    const fields = hasFields ? classFields(declaration, inherited, form === "exception") : [];
    this.classes.set(declaration.name, { declaration, form, supertypes, fields });
    for (const { type } of fields) pending.push(type);
    pending.push(
      ...declaration.typeParameters.flatMap(({ bounds }) => bounds.slice(0, 1)),
      ...(superclass?.kind === "class" ? superclass.args : []),
      ...(container?.args ?? []),
    );
  }
}

/** Where the superclasses run out before the JDK, the names must tell. */
export function objectForm(declaration: JavaClass, index: ClassIndex): "object" | "exception" {
  if (declaration.superclass === undefined) return "object";
  const root = index
    .supertypes(selfType(declaration))
    .map(({ name }) => index.get(name)?.superclass)
    .find((superclass) => superclass !== undefined && index.get(erasureOf(superclass)) === undefined);
  if (root === undefined) return "object";
  const name = erasureOf(root);
  const isException = isPlatformThrowable(name) || [name, declaration.name].some((each) => each.endsWith("Exception"));
  return isException ? "exception" : "object";
}

/** Whether a class looks like the implementation of a service rather than like a value. */
function isProvider(declaration: JavaClass): boolean {
  if (isAbstract(declaration)) return false;
  const annotated = declaration.annotations.some((each) => /^(?:Dubbo)?Service$/.test(annotationName(each)));
  return annotated || /(?:Service|Facade)Impl\w*$/.test(declaration.name);
}
