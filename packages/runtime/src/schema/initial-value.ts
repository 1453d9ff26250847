/** What a field holds in a new Java object, and so what it gets when it is left out. */
import { setProperty } from "../v8/set-property.js";
import type { Schema } from "./schema.js";
import type { Field, ObjectShape, ScalarShape, Shape } from "./shape.js";
import type { InitialSpec, LongMode } from "./spec.js";

/** Java would overflow its stack on a class whose initializer builds the class again. */
const MAX_DEPTH = 32;

/** The initializer's value, made anew on each call; without one, zero or null. */
export function initialValue({ shape, initial }: Field, schema: Schema, depth = 0): unknown {
  return initial === undefined ? zeroOf(shape, schema.long) : build(initial, shape, schema, depth);
}

/** What a field without an initializer holds. */
export function zeroOf(shape: Shape, long: LongMode): unknown {
  if (shape.kind !== "scalar" || !shape.primitive) return null;
  if (shape.scalar === "boolean") return false;
  if (shape.scalar === "char") return "\0";
  return shape.scalar === "long" ? longIn(long, 0n) : 0;
}

/** A long that a `number` would round stays a bigint. */
export function longIn(mode: LongMode, value: bigint): bigint | string | number {
  if (mode === "string") return String(value);
  return mode === "number" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function build(spec: InitialSpec, shape: Shape, schema: Schema, depth: number): unknown {
  if (depth > MAX_DEPTH) throw new RangeError(`the initializers of ${shape.className} never end`);
  const part = (item: InitialSpec, type: Shape): unknown => build(item, type, schema, depth + 1);
  switch (shape.kind) {
    case "scalar":
      return buildScalar(spec, shape, schema.long);
    case "list":
      return (spec as readonly InitialSpec[]).map((item) => part(item, shape.element));
    case "map": {
      const pairs = spec as readonly (readonly [InitialSpec, InitialSpec])[];
      const entries = pairs.map(([key, value]) => [part(key, shape.key), part(value, shape.value)] as const);
      return shape.form === "map" ? new Map(entries) : Object.fromEntries(entries);
    }
    case "object":
      return buildObject(spec, shape, schema, depth);
    default:
      return typeof spec === "object" ? structuredClone(spec) : spec;
  }
}

function buildScalar(spec: InitialSpec, { scalar }: ScalarShape, long: LongMode): unknown {
  if (scalar === "long") return longIn(long, spec as bigint);
  if (scalar === "bytes") return Uint8Array.from(spec as readonly number[]);
  if (scalar === "date") return spec === "now" ? new Date() : new Date(spec as number);
  return spec;
}

function buildObject(spec: InitialSpec, declared: ObjectShape, schema: Schema, depth: number): unknown {
  const object: Record<string, unknown> = { ...(spec as object) };
  const shape = typeof object.$class === "string" ? schema.subtype(declared, object.$class) : declared;
  for (const field of shape?.kind === "object" ? shape.fields : []) {
    setProperty(object, field.property, initialValue(field, schema, depth + 1));
  }
  return object;
}
