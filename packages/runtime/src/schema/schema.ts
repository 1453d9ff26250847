import { arrayClassName, isPrimitive } from "./class-names.js";
import { ClassTable, WILDCARD } from "./class-table.js";
import { JavaException } from "./java-exception.js";
import { COLLECTIONS, isPlatformThrowable, MAPS, OBJECT, PROPERTIES, SCALARS } from "./jdk-types.js";
import type { Field, ObjectShape, Shape } from "./shape.js";
import { expandSlot, type LongMode, type TypeSpec } from "./spec.js";
import { ARRAY, formatType, parseType, substitute, type TypeExpression } from "./type-expression.js";

type Identity = Pick<Shape, "className" | "signature" | "nullable">;

/** The Java classes of one generated API. It resolves them to shapes when they are first needed. */
export class Schema {
  readonly long: LongMode;
  /** @internal Comments for OpenAPI, by `a.Type` and `a.Type#field`. */
  readonly docs: Readonly<Record<string, string>>;
  readonly #classes: ClassTable;
  readonly #shapes = new Map<string, Shape>();
  /** The same shapes, by the text that they were asked for with. */
  readonly #resolved = new Map<string, Shape>();

  /** @internal */
  constructor(types: Readonly<Record<string, TypeSpec>>, long: LongMode = "bigint", docs: Schema["docs"] = {}) {
    this.#classes = new ClassTable(types);
    this.long = long;
    this.docs = docs;
  }

  /** @internal The classes that were generated. */
  classNames(): string[] {
    return this.#classes.names();
  }

  /** @internal The shape of a type in the notation of `spec.ts`. Shapes are kept: do not pass a peer's text. */
  resolve(type: string): Shape {
    let shape = this.#resolved.get(type);
    if (shape === undefined) {
      shape = this.#shapeOf(parseType(type));
      this.#resolved.set(type, shape);
    }
    return shape;
  }

  /** @internal The shape of a class that a peer named, if it is in this API or has a TypeScript form of its own. */
  find(className: string): Shape | undefined {
    const known =
      this.#classes.spec(className) !== undefined ||
      (SCALARS.has(className) && !className.startsWith("[")) ||
      COLLECTIONS.has(className) ||
      MAPS.has(className);
    return known ? this.#shapeOf({ ...WILDCARD, name: className }) : undefined;
  }

  /** @internal The shape of `className` where `declared` is expected; undefined if it is no known subtype of it. */
  subtype(declared: Shape, className: string): Shape | undefined {
    if (className === declared.className) return declared;
    const spec = this.#classes.spec(className);
    if (spec === undefined) return undefined;
    const type = this.#classes.specialize(className, parseType(declared.signature));
    if (type !== undefined) return this.#shapeOf(type);
    // The hierarchy of classes that were not supplied, the JDK's exceptions among them, is not known.
    const open = declared.kind === "unknown" || (isPlatformThrowable(declared.className) && "exception" in spec);
    return open ? this.find(className) : undefined;
  }

  #shapeOf(type: TypeExpression): Shape {
    const signature = formatType(type);
    let shape = this.#shapes.get(signature);
    if (shape === undefined) {
      const className = this.#erase(type);
      shape = this.#build(type, { className, signature, nullable: !type.notNull && !isPrimitive(className) });
      this.#shapes.set(signature, shape);
    }
    return shape;
  }

  #erase({ name, args }: TypeExpression): string {
    if (name === ARRAY) return arrayClassName(this.#erase(args[0] ?? WILDCARD));
    if (name === "?") return OBJECT;
    const complete = name.includes(".") || isPrimitive(name) || this.#classes.spec(name) !== undefined;
    return complete ? name : `java.lang.${name}`;
  }

  #build(type: TypeExpression, identity: Identity): Shape {
    const { className } = identity;
    const scalar = SCALARS.get(className);
    if (scalar !== undefined) return { kind: "scalar", ...identity, scalar, primitive: isPrimitive(className) };
    const spec = this.#classes.spec(className);
    if (spec !== undefined && "enum" in spec) return { kind: "enum", ...identity, constants: spec.enum };
    const container = this.#buildContainer(type, identity);
    if (container !== undefined) return container;
    if (spec === undefined && !isPlatformThrowable(className)) return { kind: "unknown", ...identity };
    return this.#buildObject(type, identity);
  }

  /** An array, or a collection or map of the JDK, or a class that extends one. */
  #buildContainer(type: TypeExpression, identity: Identity): Shape | undefined {
    const own = this.#classes.spec(type.name) !== undefined;
    const concrete = own && !this.#classes.classSpec(type.name).abstract ? identity.className : undefined;
    for (const supertype of this.#classes.supertypes(type)) {
      const name = this.#erase(supertype);
      // Arguments resolve late, because a class may be a list of itself.
      const first = once(() =>
        name === PROPERTIES ? this.resolve("String") : this.#shapeOf(supertype.args[0] ?? WILDCARD),
      );
      const second = once(() => this.#shapeOf(supertype.args[1] ?? WILDCARD));
      // Java writes a class that is merely Iterable field by field.
      const collection = own && name === "java.lang.Iterable" ? undefined : COLLECTIONS.get(name);
      if (collection !== undefined || supertype.name === ARRAY) {
        return {
          kind: "list",
          ...identity,
          implementation: concrete ?? collection,
          get element() {
            return first();
          },
        };
      }
      const map = MAPS.get(name);
      if (map !== undefined) {
        return {
          kind: "map",
          ...identity,
          implementation: concrete ?? map,
          get key() {
            return first();
          },
          get value() {
            return second();
          },
          get form() {
            return first().kind === "enum" || first().className === "java.lang.String" ? "record" : "map";
          },
        };
      }
    }
    return undefined;
  }

  #buildObject(type: TypeExpression, identity: Identity): ObjectShape {
    const spec = this.#classes.classSpec(type.name);
    const all = once(() =>
      this.#classes
        .superclasses(type)
        .reverse()
        .flatMap((owner) => this.#ownFields(owner)),
    );
    const isVisible = (field: Field): boolean => all().findLast(({ name }) => name === field.name) === field;
    const fields = once(() => all().filter(isVisible));
    const shadowed = once(() => all().filter((field) => !isVisible(field)));
    return {
      kind: "object",
      ...identity,
      abstract: spec.abstract ?? false,
      record: spec.record ?? false,
      exception: this.#classes.spec(type.name) === undefined ? JavaException : spec.exception,
      builtWith: spec.builtWith,
      get fields() {
        return fields();
      },
      get shadowed() {
        return shadowed();
      },
    };
  }

  #ownFields(owner: TypeExpression): Field[] {
    const bindings = this.#classes.bindings(owner);
    const bounds = this.#classes.bindings({ ...owner, args: [] });
    return Object.entries(this.#classes.classSpec(owner.name).fields ?? {}).map(([property, slot]) => {
      const { type, name = property, erased = type, constraints = [], json, initial } = expandSlot(slot);
      return {
        name,
        property,
        shape: this.#shapeOf(substitute(parseType(type), bindings)),
        erased: this.#erase(substitute(parseType(erased), bounds)),
        constraints,
        json,
        initial,
      };
    });
  }
}

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= compute();
    return value;
  };
}
