/** Dubbo's `JavaBeanDescriptor`, a tree that spells out each class, as `JavaBeanSerializeUtil` reads and writes it. */

import { mismatch } from "../codecs/json/json-error.js";
import { scalarReader } from "../codecs/json/scalar-readers.js";
import { ELEMENT_NAMES, ensureOrigin, originOf } from "../codecs/origin.js";
import { hasProperties, type Properties } from "../codecs/properties.js";
import type { Limits } from "../core/limits.js";
import { arrayClassName } from "../schema/class-names.js";
import { COLLECTIONS, MAPS, OBJECT, SCALARS } from "../schema/jdk-types.js";
import type { Schema } from "../schema/schema.js";
import { setEntry } from "../v8/key-collisions.js";
import { isDate, isMap, isSet, isUint8Array } from "../v8/realms.js";
import { setProperty } from "../v8/set-property.js";
import { constantOf, entriesOf, isTagged, propertiesOf, Walk } from "./untyped.js";

const DESCRIPTOR = "org.apache.dubbo.common.beanutil.JavaBeanDescriptor";
const [CLASS, ENUM, COLLECTION, MAP, ARRAY, PRIMITIVE, BEAN] = [1, 2, 3, 4, 5, 6, 7];
/** The least that a descriptor takes on the wire. */
const DESCRIPTOR_BYTES = 8;

interface Descriptor {
  readonly $class: string;
  readonly className: string;
  readonly type: number;
  readonly properties: Map<unknown, unknown>;
}

function descriptor(className: string, type: number, ...entries: [unknown, unknown][]): Descriptor {
  const properties = new Map(entries);
  ensureOrigin(properties).type = "java.util.LinkedHashMap";
  return { $class: DESCRIPTOR, className, type, properties };
}

/** What is known of a value's classes beyond what it says itself. */
interface Hints {
  /** Its declared class, as Java's source spells it. */
  readonly type?: string | undefined;
  readonly schema?: Schema;
}

/** An object names its class in `$class` or `class`, and an enum constant is `{ $class, $: "NAME" }`. */
export function toBean(root: unknown, limits: Limits, { type: rootType, schema }: Hints): unknown {
  const walk = new Walk(limits);

  function convert(given: unknown, declared?: string): unknown {
    const [value, type] = isTagged(given) ? [given.$, given.$class] : [given, declared];
    if (value === null || value === undefined) return null;
    walk.spend(DESCRIPTOR_BYTES);
    if (isUint8Array(value)) return convert([...new Int8Array(value)], "byte[]");
    if (typeof value !== "object" || isDate(value)) return leaf(value, type);
    return walk.visit(value, (begin) => {
      const { className, kind, entries } = describe(value, originOf(value)?.type ?? type);
      if (kind === ENUM) return descriptor(className, ENUM, ...entries);
      const result = begin(descriptor(className, kind));
      for (const [key, item] of entries) {
        if (kind === BEAN && item === null) continue;
        result.properties.set(kind === MAP ? convert(key) : key, convert(item, kind === ARRAY ? className : undefined));
      }
      return result;
    });
  }

  function describe(
    value: object,
    type = "",
  ): { className: string; kind: number; entries: Iterable<[unknown, unknown]> } {
    if (Array.isArray(value) || isSet(value)) {
      const element = elementOf(type);
      const collection = COLLECTIONS.get(type) ?? (isSet(value) ? "java.util.HashSet" : "java.util.ArrayList");
      return { className: element ?? collection, kind: element ? ARRAY : COLLECTION, entries: entriesOf(value) };
    }
    const object = value as Properties;
    const className = object.$class ?? object.class ?? (isMap(value) || !isOwnClass(type) ? undefined : type);
    if (typeof className !== "string") {
      return { className: MAPS.get(type) ?? "java.util.HashMap", kind: MAP, entries: entriesOf(value) };
    }
    const constant = constantOf(object, schema);
    if (constant !== undefined) return { className, kind: ENUM, entries: [["name", constant]] };
    return { className, kind: BEAN, entries: propertiesOf(object, schema).filter(([key]) => key !== "class") };
  }

  return convert(root, rootType);
}

function isOwnClass(type: string): boolean {
  return type.includes(".") && !type.startsWith("java.") && !type.endsWith("[]");
}

/** Java sets a primitive's value as it arrives, so it is sent as its own class. */
function leaf(value: unknown, type = ""): Descriptor {
  if (typeof value === "string" && isOwnClass(type)) return descriptor(type, ENUM, ["name", value]);
  if (SCALARS.has(type)) return descriptor(type, PRIMITIVE, ["value", { $class: type, $: value }]);
  const number = Number.isInteger(value) ? "Integer" : "Double";
  const simple = { string: "String", boolean: "Boolean", bigint: "Long", number }[typeof value as string];
  return descriptor(simple === undefined ? "java.util.Date" : `java.lang.${simple}`, PRIMITIVE, ["value", value]);
}

/** The class of an array's elements, from `long[]` or from Hessian's `[long`; undefined if it is no array. */
function elementOf(type: string): string | undefined {
  const inner = type.startsWith("[") ? type.slice(1) : type.endsWith("[]") ? type.slice(0, -2) : undefined;
  if (inner === undefined) return undefined;
  const nested = elementOf(inner);
  if (nested !== undefined) return arrayClassName(nested);
  return [...ELEMENT_NAMES].find(([, name]) => name === inner)?.[0] ?? (inner || OBJECT);
}

/** The inverse of `toBean`. A list of descriptors, such as a call's arguments, gives a list of values. */
export function fromBean(root: unknown, limits: Limits): unknown {
  const walk = new Walk(limits);

  function convert(value: unknown): unknown {
    walk.spend(1);
    if (!hasProperties(value) || value.$class !== DESCRIPTOR) return value;
    const { className, type, properties } = value;
    if (typeof className !== "string" || !(isMap(properties) || hasProperties(properties))) {
      throw mismatch("a JavaBeanDescriptor", value);
    }
    const sole = (key: string): unknown => (isMap(properties) ? properties.get(key) : properties[key]) ?? null;
    return walk.visit(value, (begin) => {
      if (type === PRIMITIVE) return sole("value");
      if (type === CLASS) return sole("name");
      if (type === ENUM) return { $class: className, $: sole("name") };
      if (type === ARRAY && className === "byte") {
        return scalarReader("bytes", "bigint")(Array.from(entriesOf(properties), ([, byte]) => convert(byte)));
      }
      if (type === ARRAY || type === COLLECTION) {
        const list = begin<unknown[]>([]);
        for (const [, item] of entriesOf(properties)) list.push(convert(item));
        return list;
      }
      if (type !== MAP && type !== BEAN) throw mismatch("the type of a JavaBeanDescriptor", type);
      const keyed = Array.from(entriesOf(properties), ([key, item]) => [convert(key), item]);
      const isPlain = keyed.every(([key]) => typeof key === "string" && key !== "$class");
      const object: Properties = type === BEAN ? { $class: className } : {};
      const result = begin(isPlain ? object : new Map());
      for (const [key, item] of keyed) {
        if (isMap(result)) setEntry(result, key, convert(item));
        else setProperty(result, key as string, convert(item));
      }
      return result;
    });
  }

  return Array.isArray(root) ? root.map(convert) : convert(root);
}
