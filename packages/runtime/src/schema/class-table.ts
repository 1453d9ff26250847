import type { ClassSpec, TypeSpec } from "./spec.js";
import { parseType, substitute, type TypeExpression } from "./type-expression.js";

export const WILDCARD: TypeExpression = { name: "?", args: [], notNull: false };

/** Answers questions about the inheritance and the type variables of an API's classes. */
export class ClassTable {
  readonly #specs: ReadonlyMap<string, TypeSpec>;

  constructor(specs: Readonly<Record<string, TypeSpec>>) {
    this.#specs = new Map(Object.entries(specs));
  }

  names(): string[] {
    return [...this.#specs.keys()];
  }

  spec(className: string): TypeSpec | undefined {
    return this.#specs.get(className);
  }

  /** The class's spec; an empty one if the class is not in the table. */
  classSpec(className: string): ClassSpec {
    return this.#specs.get(className) ?? {};
  }

  /** What each type variable stands for in `type`. One without an argument stands for its bound. */
  bindings(type: TypeExpression): Map<string, TypeExpression> {
    const parameters = this.#parameters(type.name);
    const unbound = new Map(parameters.map(({ name }) => [name, WILDCARD]));
    return new Map(
      parameters.map(({ name, bound }, index) => {
        const argument = type.args[index];
        return [name, argument === undefined || argument.name === "?" ? substitute(bound, unbound) : argument];
      }),
    );
  }

  /** `type`, then each superclass with its type arguments bound, as far as the table knows them. */
  superclasses(type: TypeExpression): TypeExpression[] {
    const parent = this.classSpec(type.name).extends;
    if (parent === undefined) return [type];
    return [type, ...this.superclasses(substitute(parseType(parent), this.bindings(type)))];
  }

  /** `type` and all that it extends or implements, with type arguments bound. */
  supertypes(type: TypeExpression): TypeExpression[] {
    const spec = this.classSpec(type.name);
    const parents = [...(spec.extends === undefined ? [] : [spec.extends]), ...(spec.implements ?? [])];
    const bindings = this.bindings(type);
    return [type, ...parents.flatMap((parent) => this.supertypes(substitute(parseType(parent), bindings)))];
  }

  /** `className` with the type arguments that make it a `declared`; undefined if it is not one. */
  specialize(className: string, declared: TypeExpression): TypeExpression | undefined {
    // A leading quote keeps these variables apart from those of the supertypes.
    const variables = this.#parameters(className).map(({ name }) => ({ ...WILDCARD, name: `'${name}` }));
    const generic = { name: className, args: variables, notNull: false };
    const match = this.supertypes(generic).find(({ name }) => name === declared.name);
    if (match === undefined) return undefined;
    const found = new Map<string, TypeExpression>();
    const unify = (pattern: TypeExpression, actual: TypeExpression | undefined): void => {
      if (actual === undefined) return;
      found.set(pattern.name, actual);
      for (const [index, argument] of pattern.args.entries()) unify(argument, actual.args[index]);
    };
    unify(match, declared);
    return { ...generic, args: variables.map(({ name }) => found.get(name) ?? WILDCARD) };
  }

  #parameters(className: string): { name: string; bound: TypeExpression }[] {
    return (this.classSpec(className).typeParameters ?? []).map((parameter) => {
      const [name = parameter, bound] = parameter.split(" extends ");
      return { name, bound: bound === undefined ? WILDCARD : parseType(bound) };
    });
  }
}
