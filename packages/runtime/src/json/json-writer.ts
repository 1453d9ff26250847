import type { Limits } from "../core/limits.js";
import type { Schema } from "../core/schema/schema.js";
import type { ListShape, MapShape, ObjectShape, Shape } from "../core/schema/shape.js";
import { fieldGetter } from "./field-access.js";
import { JsonError, mismatch, tooDeep } from "./json-error.js";
import { jsonName } from "./json-fields.js";
import { numberLiteral } from "./parse-json.js";
import { quote, scalarWriter } from "./scalar-writers.js";

type Write = (value: unknown, depth: number) => string;

interface FieldWriter {
  readonly property: string;
  /** `{"name":` */
  readonly opening: string;
  /** `,"name":` */
  readonly following: string;
  readonly write: Write;
  readonly primitive: boolean;
}

/** Writes values as Dubbo 3.3 does: keys sorted, null fields and entries left out. One function is built per type. */
export class JsonWriter {
  readonly #schema: Schema;
  readonly #limits: Limits;
  readonly #forRequests: boolean;
  readonly #writers = new Map<Shape, Write>();

  /**
   * With `forRequests`, a Date is written as milliseconds, which every provider reads alike whatever its
   * time zone, and a value of a subclass keeps its `$class`, which Java ignores.
   */
  constructor(schema: Schema, limits: Limits, forRequests = false) {
    this.#schema = schema;
    this.#limits = limits;
    this.#forRequests = forRequests;
  }

  /** Throws a JsonError, whose path starts with `name`. */
  write(value: unknown, shape: Shape, name = ""): string {
    try {
      return this.#bounded(this.#writer(shape)(value, 0));
    } catch (error) {
      throw JsonError.within(error, name);
    }
  }

  #writer(shape: Shape): Write {
    let write = this.#writers.get(shape);
    if (write === undefined) {
      const present = this.#build(shape);
      const primitive = shape.kind === "scalar" && shape.primitive && shape.scalar !== "void";
      write = (value, depth) => {
        if (value !== null && value !== undefined) return present(value, depth);
        if (primitive) throw mismatch(`a value of type ${shape.className}`, value);
        return "null";
      };
      this.#writers.set(shape, write);
    }
    return write;
  }

  #build(shape: Shape): Write {
    switch (shape.kind) {
      case "scalar":
        return scalarWriter(shape.scalar, this.#forRequests);
      case "enum":
        return (value) => {
          if (!shape.constants.includes(value as string)) throw mismatch(`a constant of ${shape.className}`, value);
          return quote(value as string);
        };
      case "list":
        return this.#listWriter(shape);
      case "map":
        return this.#mapWriter(shape);
      case "object":
        return this.#objectWriter(shape);
      case "unknown":
        return (value, depth) => this.#writeUnknown(value, depth);
    }
  }

  #listWriter(shape: ListShape): Write {
    let write: Write | undefined;
    return (value, depth) => {
      const items = value instanceof Set ? [...value] : value;
      if (!Array.isArray(items)) throw mismatch("an array", value);
      this.#enter(depth);
      write ??= this.#writer(shape.element);
      let text = "[";
      let index = 0;
      try {
        for (; index < items.length; index++) {
          text = this.#bounded((index === 0 ? text : `${text},`) + write(items[index], depth + 1));
        }
      } catch (error) {
        throw JsonError.within(error, index);
      }
      return `${text}]`;
    };
  }

  #mapWriter(shape: MapShape): Write {
    return (value, depth) => {
      if (typeof value !== "object" || Array.isArray(value)) throw mismatch("an object or a Map", value);
      this.#enter(depth);
      const writeKey = this.#writer(shape.key);
      const writeValue = this.#writer(shape.value);
      let text = "";
      for (const [key, item] of value instanceof Map ? value : Object.entries(value as object)) {
        if (item === null || item === undefined) continue;
        const keyText = writeKey(key, depth + 1);
        // fastjson2 leaves other keys unquoted, which is not JSON; it reads them quoted too.
        const quoted = keyText.startsWith('"') ? keyText : quote(keyText);
        try {
          text = this.#bounded(`${text}${text === "" ? "" : ","}${quoted}:${writeValue(item, depth + 1)}`);
        } catch (error) {
          throw JsonError.within(error, quoted.slice(1, -1));
        }
      }
      return `{${text}}`;
    };
  }

  #objectWriter(shape: ObjectShape): Write {
    let fields: FieldWriter[] | undefined;
    let get: ReturnType<typeof fieldGetter> | undefined;
    return (value, depth) => {
      if (typeof value !== "object" || Array.isArray(value)) throw mismatch(`an object of ${shape.className}`, value);
      const source = value as Record<string, unknown>;
      const { $class } = source;
      if (typeof $class === "string" && $class !== shape.className) {
        const subtype = this.#schema.subtype(shape, $class);
        if (subtype !== undefined) return this.#writeSubtype(source, subtype, depth);
        if (shape.exception === undefined) throw mismatch(`a subclass of ${shape.className} in $class`, $class);
      }
      this.#enter(depth);
      fields ??= this.#fieldWriters(shape);
      let text = "";
      get ??= fieldGetter(fields.map(({ property }) => [property]));
      const values = get(source);
      let index = 0;
      for (const field of fields) {
        const item = values[index++];
        if ((item === null || item === undefined) && !field.primitive) continue;
        try {
          text = this.#bounded((text === "" ? field.opening : text + field.following) + field.write(item, depth + 1));
        } catch (error) {
          throw JsonError.within(error, field.property);
        }
      }
      return text === "" ? "{}" : `${text}}`;
    };
  }

  #fieldWriters(shape: ObjectShape): FieldWriter[] {
    const fields = shape.fields
      .filter(({ json }) => json?.write !== false)
      .map((field) => ({ ...field, name: jsonName(shape, field) }));
    if (shape.exception !== undefined && !fields.some(({ name }) => name === "message")) {
      const text = this.#schema.resolve("String");
      fields.push({ name: "message", property: "message", shape: text, erased: text.className, constraints: [] });
    }
    if (!shape.record) fields.sort((a, b) => (a.name < b.name ? -1 : 1));
    return fields.map(({ name, property, shape: type }) => ({
      property,
      opening: flat("{", quote(name), ":"),
      following: flat(",", quote(name), ":"),
      write: this.#writer(type),
      primitive: type.kind === "scalar" && type.primitive,
    }));
  }

  #writeSubtype(value: { name?: unknown }, subtype: Shape, depth: number): string {
    const text = this.#writer(subtype)(subtype.kind === "enum" ? value.name : value, depth);
    if (!this.#forRequests || subtype.kind !== "object") return text;
    return `{"$class":${quote(subtype.className)}${text === "{}" ? "" : ","}${text.slice(1)}`;
  }

  #writeUnknown(value: unknown, depth: number): string {
    const as = (type: string, item = value): string => this.#writer(this.#schema.resolve(type))(item, depth);
    if (typeof value === "string") return quote(value);
    if (typeof value === "number") return Number.isFinite(value) ? `${value}` : "null";
    if (typeof value === "boolean" || typeof value === "bigint") return `${value}`;
    if (typeof value !== "object" || value === null) throw mismatch("a value that JSON can hold", value);
    if (value instanceof Date) return as("java.util.Date");
    if (value instanceof Uint8Array) return as("byte[]");
    if (Array.isArray(value) || value instanceof Set) return as("java.util.List");
    const { $class, ...rest } = value as Record<string, unknown>;
    if (typeof $class !== "string") return numberLiteral(value) ?? as("java.util.Map");
    const known = this.#schema.find($class);
    if ("$" in rest) {
      this.#enter(depth);
      return this.#writer(known ?? this.#schema.resolve("?"))(rest.$, depth + 1);
    }
    if (known?.kind === "object" || known?.kind === "enum") return this.#writeSubtype(value, known, depth);
    return as("java.util.Map", value instanceof Error ? { message: value.message, ...rest } : rest);
  }

  #enter(depth: number): void {
    if (depth >= this.#limits.nestingDepth) throw tooDeep(this.#limits.nestingDepth);
  }

  /** Checked as the text grows, which stops shared references from expanding without bound. */
  #bounded(text: string): string {
    if (text.length <= this.#limits.payloadBytes) return text;
    throw new JsonError(`the JSON is larger than the payload limit of ${this.#limits.payloadBytes} bytes`);
  }
}

/** One string in memory, where `+` would make a tree that every use has to walk again. */
function flat(...pieces: readonly string[]): string {
  return pieces.join("");
}
