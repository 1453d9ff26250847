import type { MapShape } from "../../../schema/shape.js";
import { setEntry } from "../../../v8/key-collisions.js";
import { setProperty } from "../../../v8/set-property.js";
import { hasProperties, type Properties } from "../../properties.js";
import { Fault, inEntry, misfit, unexpected } from "../stream/fault.js";
import type { Input } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { END, kindOf, NULL, REFERENCE } from "../stream/tags.js";
import { type Codec, type Codecs, writeTo } from "./codec.js";
import { isSharedEmpty, SHARED_EMPTY } from "./list.js";

/** What Java builds from a map that names no class. */
export const DEFAULT_MAP = "java.util.HashMap";

/** A Map's table, or the room for elements that a key such as "16" gives an object; see `Input.spend`. */
export const MAP_COST = 24;

export type AnyMap = Map<unknown, unknown> | Properties;

export interface EntryCodecs {
  readonly key: Codec;
  readonly value: Codec;
  readonly nullableKey: boolean;
  readonly nullableValue: boolean;
}

interface DeclaredEntries extends EntryCodecs {
  readonly record: boolean;
}

export class MapCodec implements Codec {
  readonly #shape: MapShape;
  readonly #codecs: Codecs;
  readonly #type: string | undefined;
  #resolved: DeclaredEntries | undefined;

  constructor(shape: MapShape, codecs: Codecs) {
    this.#shape = shape;
    this.#codecs = codecs;
    this.#type = shape.implementation === DEFAULT_MAP ? undefined : shape.implementation;
  }

  /** Resolved late, because a class may be a map of itself. */
  #entries(): DeclaredEntries {
    if (this.#resolved === undefined) {
      const { key, value, form } = this.#shape;
      this.#resolved = {
        key: this.#codecs.of(key),
        value: this.#codecs.of(value),
        nullableKey: key.nullable,
        nullableValue: value.nullable,
        record: form === "record",
      };
    }
    return this.#resolved;
  }

  read(input: Input): unknown {
    const tag = input.readTag();
    if (tag === NULL) return null;
    if (tag === REFERENCE) return input.readReference(this);
    if (kindOf(tag) !== "a map") throw unexpected("a map", tag);
    const entries = this.#entries();
    input.spend(MAP_COST);
    const map = this.#create();
    input.enter(isSharedEmpty(input.typeAfter(tag)) ? SHARED_EMPTY : this, map);
    while (!input.skip(END)) readEntryValue(input, entries.value, map, entries.key.read(input));
    input.leave();
    return map;
  }

  adopt(type: unknown, value: unknown): unknown {
    return type === SHARED_EMPTY && !Array.isArray(value) ? this.#create() : undefined;
  }

  write(output: Output, value: unknown): void {
    const { record } = this.#entries();
    if (!(value instanceof Map || (record && hasProperties(value))))
      throw misfit(record ? "an object" : "a Map", value);
    if (!output.enter(value, this)) return;
    writeEntries(output, this.#type, this.#entries(), value);
    output.leave(value, this);
  }

  #create(): AnyMap {
    return this.#entries().record ? {} : new Map();
  }
}

export function readEntryValue(input: Input, codec: Codec, map: AnyMap, key: unknown): void {
  try {
    const value = codec.read(input, map, key);
    if (map instanceof Map) setEntry(map, key, value);
    else if (typeof key === "string") setProperty(map, key, value);
    else throw new Fault("a Record cannot hold a null key");
  } catch (thrown) {
    throw inEntry(thrown, key);
  }
}

/** A property that is undefined is left out, as in JSON. */
export function writeEntries(output: Output, type: string | undefined, codecs: EntryCodecs, map: AnyMap): void {
  output.writeMapStart(type);
  if (map instanceof Map) {
    for (const [key, value] of map) writeEntry(output, codecs, map, key, value);
  } else {
    for (const key of Object.keys(map)) {
      const value = map[key];
      if (value !== undefined) writeEntry(output, codecs, map, key, value);
    }
  }
  output.writeTag(END);
}

function writeEntry(output: Output, codecs: EntryCodecs, map: AnyMap, key: unknown, value: unknown): void {
  try {
    writeTo(output, codecs.key, codecs.nullableKey, key);
    writeTo(output, codecs.value, codecs.nullableValue, value, map, key);
  } catch (thrown) {
    throw inEntry(thrown, key);
  }
}
