import { JsonError, mismatch } from "../../codecs/json/json-error.js";
import { getProperty, type Properties } from "../../codecs/properties.js";
import type { Schema } from "../../schema/schema.js";
import type { EnumShape, MapShape, ObjectShape, Shape } from "../../schema/shape.js";
import { setEntry } from "../../v8/key-collisions.js";
import { objectFrom } from "../../v8/set-property.js";
import { at, copyJson, objectOf, readArray, readScalar } from "./input.js";

/** By these keys our encoders and fastjson2 choose the class that Java builds. */
const CLASS_KEYS = ["$class", "@type"];

/** The inverse of `toJson` for one Java type. It leaves null where it finds it, and omitted fields omitted. */
export function readJavaValue(schema: Schema, shape: Shape, value: unknown, depth: number): unknown {
  if (value === null || value === undefined) return null;
  switch (shape.kind) {
    case "scalar":
      return readScalar(shape.scalar, schema.long, value);
    case "enum":
      return readConstant(shape, value);
    case "list":
      return readArray(value, depth, (item) => readJavaValue(schema, shape.element, item, depth + 1));
    case "map":
      return readMap(schema, shape, value, depth);
    case "object":
      return readObject(schema, shape, objectOf(value, depth), depth);
    case "unknown":
      // Where the API says `Object`, it declares no subclass.
      return copyJson(value, depth, assertNamesNoClass);
  }
}

function readConstant({ className, constants }: EnumShape, value: unknown): string {
  if (!constants.includes(value as string)) throw mismatch(`a constant of ${className}`, value);
  return value as string;
}

/** From `[key, value]` pairs, or from an object. */
function readMap(schema: Schema, shape: MapShape, value: unknown, depth: number): unknown {
  const map = new Map<unknown, unknown>();
  const add = (jsonKey: unknown, item: unknown): void => {
    const key = readJavaValue(schema, shape.key, jsonKey, depth + 1);
    if (key === null && shape.form === "record") throw mismatch("a key", null);
    if (map.has(key)) throw new JsonError("its key has come before");
    assertNamesNoClass(key);
    const read = readJavaValue(schema, shape.value, item, depth + 1);
    try {
      setEntry(map, key, read);
    } catch (error) {
      throw new JsonError((error as Error).message);
    }
  };
  if (Array.isArray(value)) {
    readArray(value, depth, (entry) => {
      if (!Array.isArray(entry) || entry.length !== 2) throw mismatch("a pair of a key and a value", entry);
      add(entry[0], entry[1]);
    });
  } else {
    for (const [key, item] of Object.entries(objectOf(value, depth))) at(key, () => add(key, item));
  }
  return shape.form === "map" ? map : objectFrom(map as Map<string, unknown>);
}

function readObject(schema: Schema, declared: ObjectShape, source: Properties, depth: number): unknown {
  const shape = at("$class", () => classOf(schema, declared, source.$class));
  const { className: $class } = shape;
  if (shape.kind === "enum") return { $class, $: at("$", () => readConstant(shape, source.$)) };
  const read = (property: string, type: Shape): unknown =>
    at(property, () => readJavaValue(schema, type, getProperty(source, property), depth + 1));
  const fields = objectFrom(
    shape.fields
      .filter(({ property }) => getProperty(source, property) !== undefined)
      .map(({ property, shape }) => [property, read(property, shape)]),
  );
  if (shape.exception === undefined) return shape === declared ? fields : { $class, ...fields };
  const message = read("message", schema.resolve("String")) as string | null;
  const cause = read("cause", schema.resolve("Throwable"));
  const exception = Object.assign(new shape.exception(message ?? undefined), fields, { $class });
  return cause === null ? exception : Object.assign(exception, { cause });
}

function classOf(schema: Schema, declared: ObjectShape, name: unknown): ObjectShape | EnumShape {
  const shape = name === undefined ? declared : typeof name === "string" ? schema.subtype(declared, name) : undefined;
  if (shape?.kind === "enum" || (shape?.kind === "object" && !shape.abstract)) return shape;
  throw mismatch(`a concrete subclass of ${declared.className} that the API declares`, name);
}

function assertNamesNoClass(key: unknown): void {
  if (CLASS_KEYS.includes(key as string)) throw new JsonError("the API declares no class that may be named here");
}
