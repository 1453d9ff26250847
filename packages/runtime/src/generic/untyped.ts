/** Values with no declared type, in the form that the Hessian codec reads and writes them. */

import { JsonError, tooDeep, tooLarge } from "../codecs/json/json-error.js";
import { originOf } from "../codecs/origin.js";
import { hasProperties, type Properties } from "../codecs/properties.js";
import type { Limits } from "../core/limits.js";
import type { Schema } from "../schema/schema.js";
import type { Field, ObjectShape } from "../schema/shape.js";
import { isMap, isSet } from "../v8/realms.js";

/** hessian.js's notation. */
export interface Tagged {
  readonly $class: string;
  readonly $: unknown;
}

export function isTagged(value: unknown): value is Tagged & Properties {
  return hasProperties(value) && typeof value.$class === "string" && "$" in value;
}

/** A container's entries, without `$class`. A whole double is tagged, so that it stays one in another container. */
export function* entriesOf(container: object): Generator<[unknown, unknown]> {
  const doubles = originOf(container)?.doubles;
  const entry = (key: unknown, $: unknown): [unknown, unknown] => [
    key,
    typeof $ === "number" && doubles?.has(key) ? { $class: "java.lang.Double", $ } : $,
  ];
  const source = isSet(container) ? [...container] : container;
  if (isMap(source) || Array.isArray(source)) {
    for (const [key, value] of source.entries()) yield entry(key, value);
    return;
  }
  for (const key of Object.keys(source)) {
    const value = (source as Properties)[key];
    if (key !== "$class" && value !== undefined) yield entry(key, value);
  }
}

/** The name of a constant of one of the schema's enums. */
export function constantOf(object: Properties, schema: Schema | undefined): string | undefined {
  const isEnum = typeof object.$class === "string" && schema?.find(object.$class)?.kind === "enum";
  return isEnum && typeof object.name === "string" ? object.name : undefined;
}

/** Java names a property after its getter, and that of `boolean isActive` is `isActive()`. */
export function getterName({ record }: ObjectShape, { name, shape }: Field): string {
  return !record && shape.className === "boolean" && /^is[A-Z]/.test(name)
    ? name.charAt(2).toLowerCase() + name.slice(3)
    : name;
}

/** An object's fields under the names of their getters, as far as the schema knows its class. */
export function propertiesOf(object: Properties, schema: Schema | undefined): [string, unknown][] {
  const shape = typeof object.$class === "string" ? schema?.find(object.$class) : undefined;
  const names = new Map(
    shape?.kind === "object" ? shape.fields.map((field) => [field.name, getterName(shape, field)]) : [],
  );
  return Array.from(entriesOf(object), ([key, value]) => [names.get(key as string) ?? (key as string), value]);
}

/** Guards one conversion of a graph: each object is converted once, none lies too deep, and the whole is bounded. */
export class Walk {
  readonly #limits: Limits;
  readonly #done = new Map<unknown, Map<object, unknown>>();
  #depth = 0;
  #bytes = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Counts values by the least that they would take in a message which shared and left out nothing. */
  spend(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > this.#limits.payloadBytes) throw tooLarge(this.#limits.payloadBytes);
  }

  /** `convert` hands an empty container to `begin` before it fills it, so that a cycle can close. */
  visit(value: object, convert: (begin: <T>(result: T) => T) => unknown, as?: unknown): unknown {
    const done = this.#done.get(as) ?? new Map<object, unknown>();
    this.#done.set(as, done);
    if (done.has(value)) return done.get(value);
    if (++this.#depth > this.#limits.nestingDepth) throw tooDeep(this.#limits.nestingDepth);
    const begin = <T>(result: T): T => {
      done.set(value, result);
      return result;
    };
    const result = begin(convert(begin));
    this.#depth--;
    return result;
  }
}

/** Puts `key` into the path of what `convert` throws. */
export function at<T>(key: unknown, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw JsonError.within(error, typeof key === "number" ? key : typeof key === "object" ? "(key)" : String(key));
  }
}
