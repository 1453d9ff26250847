import * as types from "node:util/types";
import { JsonError } from "../../codecs/json/json-error.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { isDate, isError, isMap, isSet, isUint8Array } from "../../v8/realms.js";
import { setProperty } from "../../v8/set-property.js";
import type { Json, JsonValue } from "./json-type.js";

/** JSON spells out a shared object at each use, so a small reply could otherwise become a text that fills the heap. */
const MAX_REPEATED_CHARACTERS = 8 * DEFAULT_LIMITS.payloadBytes;

/**
 * A value that `JSON.stringify` and a browser take with nothing lost: a `bigint` as decimal text, a `Date` as ISO text,
 * bytes as base64, a `Map` as an array of `[key, value]`, and an error without its stack. Throws a TypeError with the
 * path of a cycle, or of a value that has no JSON form.
 */
export function toJson<T>(value: T): Json<T> {
  try {
    return new Conversion().convert(value) as Json<T>;
  } catch (thrown) {
    const error = JsonError.within(thrown, "value");
    throw error instanceof JsonError ? new TypeError(`toJson: ${error.message}`) : error;
  }
}

class Conversion {
  /** Null while the object is being converted. */
  readonly #seen = new Map<object, { readonly json: JsonValue; readonly characters: number } | null>();
  /** About the length of the text so far. */
  #characters = 0;
  #repeated = 0;

  convert(value: unknown): JsonValue {
    const json = typeof value === "object" && value !== null ? this.#once(value) : scalar(value);
    this.#characters += typeof json === "string" ? json.length + 3 : 3;
    return json;
  }

  #once(object: object): JsonValue {
    const seen = this.#seen.get(object);
    if (seen === null) throw new JsonError("a cycle: it refers to a value that contains it");
    if (seen !== undefined) {
      this.#characters += seen.characters;
      this.#repeated += typeof seen.json === "string" ? seen.json.length : seen.characters;
      if (this.#repeated <= MAX_REPEATED_CHARACTERS) return seen.json;
      throw new JsonError(`shared references repeat more than ${MAX_REPEATED_CHARACTERS} characters`);
    }
    const before = this.#characters;
    this.#seen.set(object, null);
    const json = this.#object(object);
    this.#seen.set(object, { json, characters: this.#characters - before });
    return json;
  }

  #object(object: object): JsonValue {
    if (Array.isArray(object) || isSet(object)) return Array.from(object, (item, index) => this.#at(index, item));
    if (isMap(object)) return Array.from(object, (entry, index) => this.#at(index, entry));
    if (isDate(object)) {
      if (Number.isNaN(object.getTime())) throw new JsonError("an invalid Date has no JSON form");
      return object.toISOString();
    }
    if (isUint8Array(object)) return Buffer.from(object.buffer, object.byteOffset, object.length).toString("base64");
    if (isError(object)) return this.#fields(fieldsOfError(object));
    if ("toJSON" in object && typeof object.toJSON === "function") {
      const json: unknown = object.toJSON();
      return json === object ? this.#fields(object) : this.convert(json);
    }
    if (Symbol.asyncIterator in object) throw new JsonError("a stream has no JSON form: convert each of its messages");
    const kind = Object.prototype.toString.call(object).slice(8, -1);
    if (kind === "Object") return this.#fields(object);
    if (types.isAnyArrayBuffer(object)) return Buffer.from(object).toString("base64");
    throw new JsonError(`a value of the class ${kind} has no JSON form${kind === "Promise" ? ": await it" : ""}`);
  }

  #fields(object: object): JsonValue {
    const json = {};
    for (const [key, value] of Object.entries(object)) {
      if (value === undefined || typeof value === "function" || typeof value === "symbol") continue;
      this.#characters += key.length;
      setProperty(json, key, this.#at(key, value));
    }
    return json;
  }

  #at(step: string | number, value: unknown): JsonValue {
    try {
      return this.convert(value);
    } catch (error) {
      throw JsonError.within(error, step);
    }
  }
}

function scalar(value: unknown): JsonValue {
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  return typeof value === "bigint" ? String(value) : null;
}

function fieldsOfError(error: Error): object {
  const { name, message, cause } = error;
  const { errors, suppressed } = error as { errors?: unknown; suppressed?: unknown };
  return { ...error, name, message, cause, errors, suppressed, stack: undefined };
}
