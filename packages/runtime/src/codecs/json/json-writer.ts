import type { Limits } from "../../core/limits.js";
import { isPrimitive } from "../../schema/class-names.js";
import { initialValue } from "../../schema/initial-value.js";
import type { Schema } from "../../schema/schema.js";
import type { ListShape, MapShape, ObjectShape, Shape } from "../../schema/shape.js";
import { LongText } from "../../v8/long-text.js";
import { isDate, isError, isMap, isSet, isUint8Array } from "../../v8/realms.js";
import { fieldGetter } from "./field-access.js";
import { JsonError, mismatch, tooDeep, tooLarge } from "./json-error.js";
import { jsonName } from "./json-fields.js";
import { numberLiteral } from "./parse-json.js";
import { quote, scalarWriter } from "./scalar-writers.js";

/** `before` is the length of the text that the enclosing values have written so far. */
type Write = (value: unknown, depth: number, before: number) => string;

interface FieldWriter {
  readonly property: string;
  /** `{"name":` */
  readonly opening: string;
  /** `,"name":` */
  readonly following: string;
  readonly write: Write;
  /** Set for a primitive, and for a field with an initializer, whose null the reader must be told of. */
  readonly initial: (() => unknown) | undefined;
}

/** Writes values as Dubbo 3.3 does: keys sorted, null fields and entries left out. One function is built per type. */
export class JsonWriter {
  readonly #schema: Schema;
  readonly #limits: Limits;
  readonly #forRequests: boolean;
  readonly #isoTimes: boolean;
  readonly #writers = new Map<Shape, Write>();
  /** The entries of maps met in this `write`. Null ones leave no text, so the text's length does not bound them. */
  #entries = 0;

  /**
   * With `forRequests`, a Date is written as milliseconds, which every provider reads alike whatever its
   * time zone, and a value of a subclass keeps its `$class`, which Java ignores. With `isoTimes`, a `LocalDateTime`
   * keeps its `T`, which fastjson 1 needs.
   */
  constructor(schema: Schema, limits: Limits, forRequests = false, isoTimes = false) {
    this.#isoTimes = isoTimes;
    this.#schema = schema;
    this.#limits = limits;
    this.#forRequests = forRequests;
  }

  /** Throws a JsonError, whose path starts with `name`. */
  write(value: unknown, shape: Shape, name = ""): string {
    this.#entries = 0;
    try {
      return this.#bounded(this.#writer(shape)(value, 0, 0));
    } catch (error) {
      throw JsonError.within(error, name);
    }
  }

  #writer(shape: Shape): Write {
    let write = this.#writers.get(shape);
    if (write === undefined) {
      const present = this.#build(shape);
      const primitive = shape.kind === "scalar" && shape.primitive && shape.scalar !== "void";
      write = (value, depth, before) => {
        if (value !== null && value !== undefined) return present(value, depth, before);
        if (primitive) throw mismatch(`a value of type ${shape.className}`, value);
        return "null";
      };
      this.#writers.set(shape, write);
    }
    return write;
  }

  #build(shape: Shape): Write {
    switch (shape.kind) {
      case "scalar": {
        const write = scalarWriter(shape.scalar, this.#forRequests);
        return this.#isoTimes && shape.scalar === "localDateTime" ? (value) => write(value).replace(" ", "T") : write;
      }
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
        return (value, depth, before) => this.#writeUnknown(value, depth, before);
    }
  }

  #listWriter(shape: ListShape): Write {
    let write: Write | undefined;
    return (value, depth, before) => {
      const items = isSet(value) ? [...value] : value;
      if (!Array.isArray(items)) throw mismatch("an array", value);
      this.#enter(depth, before);
      write ??= this.#writer(shape.element);
      const text = new LongText();
      let index = 0;
      try {
        for (; index < items.length; index++) {
          if (index > 0) text.add(",");
          text.add(write(items[index], depth + 1, before + text.length + 1));
          this.#bounded(text);
        }
      } catch (error) {
        throw JsonError.within(error, index);
      }
      return `[${text.toString()}]`;
    };
  }

  #mapWriter(shape: MapShape): Write {
    return (value, depth, before) => {
      if (typeof value !== "object" || Array.isArray(value)) throw mismatch("an object or a Map", value);
      this.#enter(depth, before);
      const writeKey = this.#writer(shape.key);
      const writeValue = this.#writer(shape.value);
      const text = new LongText();
      const keys = isMap(value) ? [...value.keys()] : Object.keys(value as object);
      this.#entries += keys.length;
      if (this.#entries > this.#limits.payloadBytes) throw tooLarge(this.#limits.payloadBytes);
      for (const key of keys) {
        const item = isMap(value) ? value.get(key) : (value as Record<string, unknown>)[key];
        if (item === null || item === undefined) continue;
        const keyText = writeKey(key, depth + 1, before + text.length);
        // fastjson2 leaves other keys unquoted, which is not JSON; it reads them quoted too.
        const quoted = keyText.startsWith('"') ? keyText : quote(keyText);
        try {
          text.add(`${text.length === 0 ? "" : ","}${quoted}:`);
          text.add(writeValue(item, depth + 1, before + text.length));
          this.#bounded(text);
        } catch (error) {
          throw JsonError.within(error, quoted.slice(1, -1));
        }
      }
      return `{${text.toString()}}`;
    };
  }

  #objectWriter(shape: ObjectShape): Write {
    let fields: FieldWriter[] | undefined;
    let get: ReturnType<typeof fieldGetter> | undefined;
    return (value, depth, before) => {
      if (typeof value !== "object" || Array.isArray(value)) throw mismatch(`an object of ${shape.className}`, value);
      const source = value as Record<string, unknown>;
      const { $class } = source;
      if (typeof $class === "string" && $class !== shape.className) {
        const subtype = this.#schema.subtype(shape, $class);
        if (subtype !== undefined) return this.#writeSubtype(source, subtype, depth, before);
        if (shape.exception === undefined) throw mismatch(`a subclass of ${shape.className} in $class`, $class);
      }
      this.#enter(depth, before);
      fields ??= this.#fieldWriters(shape);
      let text = "";
      get ??= fieldGetter(fields.map(({ property }) => [property]));
      const values = get(source);
      let index = 0;
      for (const field of fields) {
        const given = values[index++];
        if ((given === null || given === undefined) && field.initial === undefined) continue;
        const item = given === undefined ? field.initial?.() : given;
        try {
          text = text === "" ? field.opening : text + field.following;
          text = this.#bounded(text + field.write(item, depth + 1, before + text.length));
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
    return fields.map((field) => ({
      property: field.property,
      opening: flat("{", quote(field.name), ":"),
      following: flat(",", quote(field.name), ":"),
      write: this.#writer(field.shape),
      initial:
        field.initial !== undefined || isPrimitive(field.shape.className)
          ? () => initialValue(field, this.#schema)
          : undefined,
    }));
  }

  #writeSubtype(value: { name?: unknown }, subtype: Shape, depth: number, before: number): string {
    const text = this.#writer(subtype)(subtype.kind === "enum" ? value.name : value, depth, before);
    if (!this.#forRequests || subtype.kind !== "object") return text;
    return `{"$class":${quote(subtype.className)}${text === "{}" ? "" : ","}${text.slice(1)}`;
  }

  #writeUnknown(value: unknown, depth: number, before: number): string {
    const as = (type: string, item = value): string => this.#writer(this.#schema.resolve(type))(item, depth, before);
    if (typeof value === "string") return quote(value);
    if (typeof value === "number") return Number.isFinite(value) ? `${value}` : "null";
    if (typeof value === "boolean" || typeof value === "bigint") return `${value}`;
    if (typeof value !== "object" || value === null) throw mismatch("a value that JSON can hold", value);
    if (isDate(value)) return as("java.util.Date");
    if (isUint8Array(value)) return as("byte[]");
    if (Array.isArray(value) || isSet(value)) return as("java.util.List");
    const { $class } = value as Record<string, unknown>;
    if (typeof $class !== "string") return numberLiteral(value) ?? as("java.util.Map");
    const known = this.#schema.find($class);
    if ("$" in value) {
      this.#enter(depth, before);
      return this.#writer(known ?? this.#schema.resolve("?"))(value.$, depth + 1, before);
    }
    if (known?.kind === "object" || known?.kind === "enum") return this.#writeSubtype(value, known, depth, before);
    const { $class: _, ...rest } = value as Record<string, unknown>;
    return as("java.util.Map", isError(value) ? { message: value.message, ...rest } : rest);
  }

  #enter(depth: number, before: number): void {
    if (before > this.#limits.payloadBytes) throw tooLarge(this.#limits.payloadBytes);
    if (depth >= this.#limits.nestingDepth) throw tooDeep(this.#limits.nestingDepth);
  }

  /** Checked as the text grows, which stops shared references from expanding without bound. */
  #bounded<Text extends string | LongText>(text: Text): Text {
    if (text.length <= this.#limits.payloadBytes) return text;
    throw tooLarge(this.#limits.payloadBytes);
  }
}

/** One string in memory, where `+` would make a tree that every use has to walk again. */
function flat(...pieces: readonly string[]): string {
  return pieces.join("");
}
