import type { Limits } from "../../core/limits.js";
import { initialValue } from "../../schema/initial-value.js";
import type { Schema } from "../../schema/schema.js";
import type { EnumShape, Field, ListShape, MapShape, ObjectShape, ScalarShape, Shape } from "../../schema/shape.js";
import { setEntry } from "../../v8/key-collisions.js";
import { isDate, isMap, isSet, isUint8Array } from "../../v8/realms.js";
import { objectFrom, setProperty } from "../../v8/set-property.js";
import { type Allowance, ENTRY_COST, MAP_COST } from "../expansion.js";
import { convertItems, convertMembers } from "./convert-members.js";
import { assignFields, fieldGetter, objectBuilder } from "./field-access.js";
import {
  COPY_COST,
  EXCEPTION_COST,
  INSTANCE_COST,
  initialCost,
  jsonAllowance,
  OBJECT_COST,
  scalarCost,
  VALUE_COST,
} from "./json-cost.js";
import { JsonError, mismatch, tooDeep, tooLarge } from "./json-error.js";
import { jsonName } from "./json-fields.js";
import { numberLiteral, parseEmbedded, parseJson } from "./parse-json.js";
import { type ScalarReader, scalarDefault, scalarReader } from "./scalar-readers.js";

type Read = (value: unknown, depth: number) => unknown;
type Plain = Record<string, unknown>;

interface FieldReaders {
  readonly names: readonly string[];
  readonly properties: readonly string[];
  readonly readers: readonly Read[];
  readonly get: (source: Plain) => unknown[];
  readonly build: (values: readonly unknown[]) => Plain;
}

/**
 * Gives untyped values their declared types, with the leniency of Dubbo 3.3: numbers may be quoted,
 * unknown keys are ignored, and a missing field has its initial value. One function is built per type.
 */
export class JsonReader {
  readonly #schema: Schema;
  readonly #limits: Limits;
  readonly #hidesFields: boolean;
  readonly #readers = new Map<Shape, Read>();
  /** How many more values the conversion under way may make. Shared references count each time. */
  #valuesLeft = 0;
  /** What it may still take of memory. */
  #allowance: Allowance;

  /** With `hidesFields`, a field that an annotation such as `@JsonIgnore` closes to JSON is never filled. */
  constructor(schema: Schema, limits: Limits, hidesFields = false) {
    this.#hidesFields = hidesFields;
    this.#schema = schema;
    this.#limits = limits;
    this.#allowance = jsonAllowance(limits);
  }

  /** Throws a JsonError, whose path starts with `name`. */
  parse(text: string, shape: Shape, name = "", allowance: Allowance = jsonAllowance(this.#limits)): unknown {
    return this.convert(parseJson(text, this.#limits.nestingDepth, allowance), shape, name, allowance);
  }

  /**
   * Converts what a parser or a decoder made: JSON's values, and also bigint, Date, Uint8Array and Map.
   * A string may stand for any type: `12`, `RED`, `1,2,3`, or JSON. An object names its subclass in
   * `$class`, `@type` or `class`. The result shares the parts that need no change. Throws a JsonError, whose path starts with `name`.
   * The values of one message share an `allowance`, from which it was also parsed.
   */
  convert(value: unknown, shape: Shape, name = "", allowance: Allowance = jsonAllowance(this.#limits)): unknown {
    this.#valuesLeft = this.#limits.payloadBytes;
    this.#allowance = allowance;
    try {
      return this.#reader(shape)(value, 0);
    } catch (error) {
      // The call stack ends first if `limits.nestingDepth` is high.
      throw JsonError.within(error instanceof RangeError ? new JsonError(error.message) : error, name);
    }
  }

  #reader(shape: Shape): Read {
    let read = this.#readers.get(shape);
    if (read === undefined) {
      read = shape.kind === "scalar" ? this.#scalarReader(shape) : orNull(this.#build(shape));
      this.#readers.set(shape, read);
    }
    return read;
  }

  #scalarReader(shape: ScalarShape): Read {
    const read = this.#paying(scalarCost(shape.scalar), scalarReader(shape.scalar, this.#schema.long));
    const absent = scalarDefault(shape, this.#schema.long);
    const keepsEmpty = ["string", "chars", "bytes", "locale"].includes(shape.scalar);
    return (value) => (value === null || value === undefined || (!keepsEmpty && isBlank(value)) ? absent : read(value));
  }

  #paying(cost: number, read: ScalarReader): ScalarReader {
    if (cost === 0) return read;
    return (value) => {
      this.#allowance.spend(cost);
      return read(value, this.#allowance);
    };
  }

  #build(shape: Exclude<Shape, ScalarShape>): Read {
    switch (shape.kind) {
      case "enum":
        return (value) => readEnum(shape, value);
      case "list":
        return this.#listReader(shape);
      case "map":
        return this.#mapReader(shape);
      case "object":
        return this.#objectReader(shape);
      case "unknown":
        return (value, depth) => this.#readUnknown(value, depth);
    }
  }

  #listReader(shape: ListShape): Read {
    let read: Read | undefined;
    return (value, depth) => {
      const items = Array.isArray(value) ? value : this.#itemsOf(value, depth);
      this.#enter(depth, items.length);
      read ??= this.#reader(shape.element);
      const result = convertItems(items, read, depth + 1);
      if (result !== value) this.#allowance.spend(COPY_COST + result.length);
      return result;
    };
  }

  #itemsOf(value: unknown, depth: number): unknown[] {
    if (isSet(value)) return [...value];
    if (typeof value !== "string") return [value];
    if (/^\s*[[{]/.test(value)) return [this.#parseWithin(value, depth)].flat();
    return value.split(",").flatMap((item) => item.trim() || []);
  }

  #mapReader(shape: MapShape): Read {
    const keepsKeys = shape.form === "record" && shape.key.className === "java.lang.String";
    return (value, depth) => {
      if (isBlank(value)) return null;
      const source = isMap(value) ? value : this.#plainOf(value, depth, "an object");
      const keys = isMap(source) ? [...source.keys()] : Object.keys(source);
      this.#enter(depth, keys.length);
      const readValue = this.#reader(shape.value);
      if (keepsKeys && Object.getPrototypeOf(source) === Object.prototype) {
        const record = convertMembers(source as Plain, keys, readValue, depth + 1);
        if (record !== source) this.#allowance.spend(OBJECT_COST + VALUE_COST * keys.length);
        return record;
      }
      this.#allowance.spend(MAP_COST + ENTRY_COST * keys.length);
      const readKey = this.#reader(shape.key);
      const result = shape.form === "map" ? new Map<unknown, unknown>() : {};
      for (const key of keys) {
        const item = isMap(source) ? source.get(key) : source[key];
        try {
          if (isMap(result)) setEntry(result, readKey(key, depth + 1), readValue(item, depth + 1));
          else setProperty(result, String(readKey(key, depth + 1)), readValue(item, depth + 1));
        } catch (error) {
          throw JsonError.within(error, typeof key === "object" ? "(key)" : String(key));
        }
      }
      return result;
    };
  }

  #objectReader(shape: ObjectShape): Read {
    let fields: FieldReaders | undefined;
    const expected = `an object of ${shape.className}`;
    const cost = shape.exception === undefined ? INSTANCE_COST : EXCEPTION_COST;
    const classKeys = ["$class", "@type", "class"];
    return (value, depth) => {
      if (isBlank(value)) return null;
      const source = this.#plainOf(value, depth, expected);
      const className = source.$class ?? source["@type"] ?? source.class;
      const subtype = typeof className === "string" ? this.#schema.subtype(shape, className) : undefined;
      if (subtype?.kind === "object" && subtype !== shape) {
        const result = this.#reader(subtype)(source, depth) as Plain;
        return subtype.exception === undefined ? { $class: className, ...result } : result;
      }
      if (subtype?.kind === "enum") return { $class: className, name: readEnum(subtype, source.name) };
      if (shape.abstract) throw mismatch(`a subclass of ${shape.className} in ${classKeys.join(" or ")}`, className);
      fields ??= this.#fieldReaders(shape);
      const values = fields.get(source);
      this.#enter(depth, values.length);
      this.#allowance.spend(cost + values.length);
      let index = 0;
      try {
        for (; index < values.length; index++)
          values[index] = (fields.readers[index] as Read)(values[index], depth + 1);
      } catch (error) {
        throw JsonError.within(error, fields.names[index] ?? "");
      }
      if (shape.exception === undefined) return fields.build(values);
      const exception = new shape.exception(typeof source.message === "string" ? source.message : undefined);
      return assignFields(exception as unknown as Plain, fields.properties, values);
    };
  }

  #fieldReaders(shape: ObjectShape): FieldReaders {
    const { fields } = shape;
    const properties = fields.map(({ property }) => property);
    const keysOf = (field: Field): string[] =>
      this.#hidesFields && field.json?.read === false ? [] : [...new Set([jsonName(shape, field), field.name])];
    return {
      names: fields.map((field) => jsonName(shape, field)),
      properties,
      readers: fields.map((field) => this.#fieldReader(field)),
      get: fieldGetter(fields.map(keysOf)),
      build: objectBuilder(properties),
    };
  }

  #fieldReader(field: Field): Read {
    const read = this.#reader(field.shape);
    if (field.initial === undefined) return read;
    const cost = initialCost(field.shape);
    return (value, depth) => {
      if (value !== undefined) return read(value, depth);
      this.#allowance.spend(cost);
      return initialValue(field, this.#schema);
    };
  }

  #parseWithin(text: string, depth: number): unknown {
    return parseEmbedded(text, this.#limits.nestingDepth - depth, this.#allowance);
  }

  #plainOf(value: unknown, depth: number, expected: string): Plain {
    const isJson = typeof value === "string" && /^\s*\{/.test(value);
    const plain = isJson ? this.#parseWithin(value, depth) : value;
    if (isMap(plain)) return objectFrom([...plain].filter(([key]) => typeof key === "string"));
    const literal = numberLiteral(plain);
    const isObject = typeof plain === "object" && !Array.isArray(plain) && !ArrayBuffer.isView(plain);
    if (!isObject || literal !== undefined) throw mismatch(expected, literal === undefined ? value : Number(literal));
    return plain as Plain;
  }

  #readUnknown(value: unknown, depth: number): unknown {
    if (typeof value !== "object" || isDate(value) || isUint8Array(value)) return value;
    if (Array.isArray(value) || isSet(value)) return this.#readAs("java.util.List", value, depth);
    const literal = numberLiteral(value);
    if (literal === undefined)
      return this.#readAs(isMap(value) ? "java.util.Map" : "java.util.Map<String, ?>", value, depth);
    const number = Number(literal);
    return Number.isSafeInteger(number) || !/^-?\d+$/.test(literal)
      ? number
      : this.#readAs("java.math.BigInteger", value, depth);
  }

  #readAs(type: string, value: unknown, depth: number): unknown {
    return this.#reader(this.#schema.resolve(type))(value, depth);
  }

  #enter(depth: number, values: number): void {
    if (depth >= this.#limits.nestingDepth) throw tooDeep(this.#limits.nestingDepth);
    this.#valuesLeft -= values + 1;
    if (this.#valuesLeft < 0) throw tooLarge(this.#limits.payloadBytes);
  }
}

function orNull(read: Read): Read {
  return (value, depth) => (value === null || value === undefined ? null : read(value, depth));
}

function isBlank(value: unknown): boolean {
  return value === "" || value === "null";
}

/** By name in any letter case, or by position. */
function readEnum({ className, constants }: EnumShape, value: unknown): string | null {
  if (constants.includes(value as string)) return value as string;
  if (isBlank(value)) return null;
  const upper = typeof value === "string" ? value.toUpperCase() : undefined;
  const found = typeof value === "number" ? constants[value] : constants.find((name) => name.toUpperCase() === upper);
  if (found === undefined) throw mismatch(`a constant of ${className}`, numberLiteral(value) ?? value);
  return found;
}
