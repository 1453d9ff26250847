import { isPrimitive } from "../../../schema/class-names.js";
import { initialValue, zeroOf } from "../../../schema/initial-value.js";
import { OBJECT } from "../../../schema/jdk-types.js";
import type { Field, ObjectShape } from "../../../schema/shape.js";
import { Fault, inField } from "../../fault.js";
import type { Properties } from "../../properties.js";
import type { Output } from "../stream/output.js";
import { type Codecs, writeTo } from "./codec.js";
import type { BoundField } from "./field-access.js";
import { SQL_DATES } from "./jdk-values.js";

/** In an order: a field that only the peer has. It is kept as a property. */
export const EXTRA = -1;
/** In an order: a field that another of the same name hides. Java itself cannot receive it. */
export const HIDDEN = -2;

export type DeclaredClass = Pick<ObjectShape, "fields" | "shadowed">;

/** The declared fields of a class, and how they line up with a peer's and with an object's properties. */
export class ClassFields {
  readonly names: readonly string[];
  readonly bound: readonly BoundField[];
  readonly #declared: DeclaredClass;
  readonly #codecs: Codecs;
  readonly #indexes: ReadonlyMap<string, number>;
  readonly #keys: readonly string[];
  readonly #properties: ReadonlySet<string>;

  constructor(declared: DeclaredClass, codecs: Codecs) {
    this.#declared = declared;
    this.#codecs = codecs;
    this.names = declared.fields.map(({ name }) => name);
    this.bound = declared.fields.map((field) => bind(field, codecs));
    this.#indexes = new Map(this.names.map((name, index) => [name, index]));
    this.#keys = declared.fields.map(({ property }) => property);
    this.#properties = new Set(this.#keys);
  }

  /** For each of a peer's fields, its index among the declared ones, or `EXTRA` or `HIDDEN`. */
  match(fieldNames: readonly string[]): number[] {
    const order = fieldNames.map((name) => this.indexOf(name));
    const places = new Map<number, number[]>();
    for (const [place, index] of order.entries()) {
      if (index >= 0 && places.get(index)?.push(place) === undefined) places.set(index, [place]);
    }
    for (const [index, repeats] of places) {
      const visible = repeats.at(-1 - this.#hiddenAfter(index)) ?? repeats[0];
      for (const place of repeats) if (place !== visible) order[place] = HIDDEN;
    }
    return order;
  }

  indexOf(name: string): number {
    const index = this.#indexes.get(name);
    if (index !== undefined) return index;
    if (name === "$class") throw new Fault("a field is named $class");
    return this.#properties.has(name) ? HIDDEN : EXTRA;
  }

  /** Whether a field is declared as a type variable, and so may hold anything. */
  isErased(property: unknown): boolean {
    return this.#declared.fields.some((field) => field.property === property && field.erased !== field.shape.className);
  }

  /** The fields with an initializer that are not among `indexes`. */
  initializedBesides(indexes: readonly number[]): BoundField[] {
    return this.bound.filter(({ initial }, index) => initial !== undefined && !indexes.includes(index));
  }

  /** The properties that hold data and are not declared; undefined if there are none. */
  extrasOf(object: Properties): string[] | undefined {
    let extras: string[] | undefined;
    let index = 0;
    for (const key in object) {
      if (key === this.#keys[index++] || key === "$class" || this.#properties.has(key)) continue;
      const type = typeof object[key];
      if (type === "undefined" || type === "function" || this.#indexes.has(key) || !Object.hasOwn(object, key))
        continue;
      extras ??= [];
      extras.push(key);
    }
    return extras;
  }

  writeExtras(output: Output, object: Properties, extras: readonly string[]): void {
    for (const key of extras) {
      try {
        writeTo(output, this.#codecs.unknown, true, object[key], object, key);
      } catch (thrown) {
        throw inField(thrown, key);
      }
    }
  }

  /** Java sends compound fields before simple ones, and within each group a parent's before its child's. */
  #hiddenAfter(index: number): number {
    const field = this.#declared.fields[index] as Field;
    if (isSimple(field)) return 0;
    return this.#declared.shadowed.filter((hidden) => hidden.name === field.name && isSimple(hidden)).length;
  }
}

function isSimple({ erased }: Field): boolean {
  return isPrimitive(erased) || (erased.startsWith("java.lang.") && erased !== OBJECT);
}

function bind(field: Field, codecs: Codecs): BoundField {
  const { property, shape, erased } = field;
  // Java converts a bare date to the field's own class, which then need not pass its allow-list.
  const codec = codecs.of(SQL_DATES.includes(erased) ? codecs.schema.resolve("java.util.Date") : shape);
  const initial = field.initial === undefined ? undefined : () => initialValue(field, codecs.schema);
  return { property, codec, nullable: shape.nullable, absent: zeroOf(shape, codecs.schema.long), initial };
}
