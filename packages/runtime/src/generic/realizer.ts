import { either } from "../codecs/json/field-access.js";
import { mismatch } from "../codecs/json/json-error.js";
import { scalarDefault, scalarReader } from "../codecs/json/scalar-readers.js";
import { getProperty, hasProperties, type Properties } from "../codecs/properties.js";
import { type AnyMap, mapForKey, putEntry } from "../codecs/record-keys.js";
import { contentOf, convertUntidy } from "../codecs/untidy.js";
import type { Limits } from "../core/limits.js";
import { initialValue } from "../schema/initial-value.js";
import type { Schema } from "../schema/schema.js";
import type { EnumShape, ListShape, MapShape, ObjectShape, ScalarShape, Shape } from "../schema/shape.js";
import { isDate, isError, isMap, isUint8Array } from "../v8/realms.js";
import { setProperty } from "../v8/set-property.js";
import { at, entriesOf, getterName, isTagged, Walk } from "./untyped.js";

type Begin = <T>(result: T) => T;

/**
 * Gives the arguments of one generic call their declared types, as Java's `PojoUtils.realize` does: an object is a
 * map that may name its subclass in `class`, an enum is its name, and a number or a date may be text. Unlike JSON,
 * these values may share parts, form cycles and name their classes.
 */
export class Realizer {
  readonly #schema: Schema;
  readonly #walk: Walk;

  constructor(schema: Schema, limits: Limits) {
    this.#schema = schema;
    this.#walk = new Walk(limits);
  }

  /** Throws a JsonError, whose path starts with `key`. It may change `value`. */
  realize(value: unknown, shape: Shape, key: unknown): unknown {
    return at(key, () => {
      this.#walk.spend(1);
      if (value === null || value === undefined || (isTagged(value) && (value.$ ?? null) === null)) {
        return shape.kind === "scalar" ? scalarDefault(shape, this.#schema.long) : null;
      }
      if (typeof value !== "object") return this.#convert(value, shape, (result) => result);
      return this.#walk.visit(value, (begin) => this.#convert(value, shape, begin), shape);
    });
  }

  /** Where its type is `erased`, a value of another kind stays as it is. */
  #part(value: unknown, shape: Shape, key: unknown, erased: boolean): unknown {
    if (!erased || !isOtherKind(contentOf(value), shape)) return this.realize(value, shape, key);
    return convertUntidy(value, shape, this.#schema) ?? this.realize(value, this.#schema.resolve("?"), key);
  }

  #convert(value: unknown, shape: Shape, begin: Begin): unknown {
    if (shape.kind === "unknown") return this.#unknown(value, shape, begin);
    const plain = isTagged(value) ? value.$ : value;
    if (plain !== value && typeof plain === "object" && plain !== null) {
      // Many tags may share one value.
      return this.#walk.visit(plain, (inner) => this.#convert(plain, shape, inner), shape);
    }
    switch (shape.kind) {
      case "scalar":
        return this.#scalar(plain, shape);
      case "enum":
        return constantIn(shape, plain);
      case "list":
        return this.#list(plain, shape, begin);
      case "map":
        return this.#map(plain, shape, begin);
      case "object":
        return this.#object(plain, shape, begin, false);
    }
  }

  #scalar(value: unknown, shape: ScalarShape): unknown {
    if (value === "" && /^local(?:Date|Time)/.test(shape.scalar)) return null;
    if (shape.scalar === "boolean" && (typeof value === "bigint" || Number.isInteger(value)))
      return Number(value) !== 0;
    const unwrapped = hasProperties(value) ? convertUntidy(value, shape, this.#schema) : undefined;
    return unwrapped ?? scalarReader(shape.scalar, this.#schema.long)(value);
  }

  #list(sent: unknown, { element, implementation }: ListShape, begin: Begin): unknown[] {
    const value = isUint8Array(sent) ? [...Int8Array.from(sent)] : sent;
    if (!Array.isArray(value)) throw mismatch("a list", value);
    const list = begin<unknown[]>([]);
    for (const item of value) list.push(this.#part(item, element, list.length, implementation !== undefined));
    return list;
  }

  #map(value: unknown, shape: MapShape, begin: Begin): unknown {
    if (!(isMap(value) || hasProperties(value))) throw mismatch("a map", value);
    let map: AnyMap = begin(shape.form === "map" ? new Map() : {});
    for (const [sentKey, item] of entriesOf(value)) {
      const key = this.#part(sentKey, shape.key, sentKey, true);
      const realized = this.#part(item, shape.value, sentKey, true);
      map = mapForKey(map, key);
      putEntry(map, key, realized);
    }
    return map;
  }

  #object(value: unknown, declared: ObjectShape, begin: Begin, named: boolean): unknown {
    if (!hasProperties(value) && !isError(value)) throw mismatch(`a map for a ${declared.className}`, value);
    const source = value as Properties;
    const className = source.$class ?? source.class ?? declared.className;
    const misfit = (): Error => mismatch(`a subclass of ${declared.className} in "class"`, className);
    if (typeof className !== "string") throw misfit();
    const shape = this.#schema.subtype(declared, className);
    if (shape?.kind === "enum") return { $class: className, $: constantIn(shape, source) };
    // As in Java, a class that is not known is taken for the declared one.
    const actual = shape ?? (this.#schema.find(className) ? undefined : declared);
    if (actual?.kind !== "object" || actual.abstract) throw misfit();
    const message = typeof source.message === "string" ? source.message : undefined;
    const object = begin(actual.exception ? new actual.exception(message) : {}) as Properties;
    if (named || actual !== declared) object.$class = actual.className;
    for (const field of actual.fields) {
      const sent = either(getProperty(source, field.name), getProperty(source, getterName(actual, field)));
      const isInitial = sent === undefined && field.initial !== undefined;
      if (isInitial) this.#walk.spend(1);
      setProperty(
        object,
        field.property,
        isInitial
          ? initialValue(field, this.#schema)
          : this.#part(sent, field.shape, field.name, field.erased !== field.shape.className),
      );
    }
    return object;
  }

  /** Only objects of known classes change, and they are replaced in place, so that the rest loses nothing. */
  #unknown(value: unknown, shape: Shape, begin: Begin): unknown {
    if (hasProperties(value) && !isTagged(value)) {
      const className = value.$class ?? value.class;
      const known = typeof className === "string" ? this.#schema.find(className) : undefined;
      if (known?.kind === "object") return this.#object(value, known, begin, true);
      if (known?.kind === "enum") return { $class: className, $: constantIn(known, value) };
    } else if (!Array.isArray(value) && !isMap(value)) return value;
    begin(value);
    for (const [key, item] of entriesOf(value)) {
      const realized = isTagged(item) ? item : this.realize(item, shape, key);
      if (realized === item) continue;
      if (isMap(value)) value.set(key, realized);
      else setProperty(value as Properties, String(key), realized);
    }
    return value;
  }
}

/** Whether Java would not even try to convert it. */
function isOtherKind(value: unknown, shape: Shape): boolean {
  if (value === null || value === undefined) return false;
  const isKeyed = isMap(value) || hasProperties(value);
  switch (shape.kind) {
    case "scalar":
      if (isDate(value)) return shape.className === "java.lang.String";
      return Array.isArray(value) && shape.scalar !== "bytes" && shape.scalar !== "chars";
    case "enum":
      return typeof value !== "string" && !isKeyed;
    case "list":
      return !Array.isArray(value) && !isUint8Array(value);
    case "unknown":
      return false;
    default:
      return !isKeyed && !isError(value);
  }
}

function constantIn({ className, constants }: EnumShape, value: unknown): string {
  const name = hasProperties(value) ? value.name : value;
  if (!constants.includes(name as string)) throw mismatch(`a constant of ${className}`, name);
  return name as string;
}
