import type { MapShape } from "../../../schema/shape.js";
import { isMap } from "../../../v8/realms.js";
import { MAP_COST } from "../../expansion.js";
import { inEntry, misfit } from "../../fault.js";
import { type EntryCodecs, readEntryValue } from "../../map-entries.js";
import { hasProperties } from "../../properties.js";
import { type AnyMap, mapForKey, sentKey } from "../../record-keys.js";
import type { Input } from "../stream/input.js";
import { type Container, Name, type Output, stepByName } from "../stream/output.js";
import * as Tag from "../stream/tags.js";
import { asItCame, type Codec, type Codecs, entryType, writeTo } from "./codec.js";

/** What Java builds from a map that names no class. */
export const DEFAULT_MAP = "java.util.HashMap";
/** The place of a value that is a key. */
const AS_KEY = Symbol("key");

interface DeclaredEntries extends EntryCodecs<Codec> {
  readonly record: boolean;
  readonly hasTextKeys: boolean;
  readonly sealed: boolean;
}

export function stepByKey(key: unknown): string | undefined {
  return typeof key === "object" || key === AS_KEY ? undefined : stepByName(String(key));
}

export class MapCodec implements Codec, Container {
  readonly stepTo = stepByKey;
  readonly #shape: MapShape;
  readonly #codecs: Codecs;
  readonly #type: Name | undefined;
  #resolved: DeclaredEntries | undefined;

  constructor(shape: MapShape, codecs: Codecs) {
    this.#shape = shape;
    this.#codecs = codecs;
    this.#type = shape.implementation === DEFAULT_MAP ? undefined : new Name(shape.implementation);
  }

  /** Java holds a reference's place with null, which some maps refuse, and its paths find only strings. */
  get sealed(): boolean {
    return this.#entries().sealed;
  }

  /** Resolved late, because a class may be a map of itself. */
  #entries(): DeclaredEntries {
    const shape = this.#shape;
    this.#resolved ??= {
      key: this.#codecs.of(shape.key),
      value: this.#codecs.of(shape.value),
      nullableKey: shape.key.nullable,
      nullableValue: shape.value.nullable,
      record: shape.form === "record",
      hasTextKeys: shape.key.className === "java.lang.String",
      sealed: shape.key.className !== "java.lang.String" || !takesNull(shape.implementation),
    };
    return this.#resolved;
  }

  read(input: Input, holder?: object, key?: unknown, declared?: boolean): unknown {
    const start = input.position;
    const type = input.readType();
    const tag = input.readByte();
    if (tag === Tag.NULL) return null;
    if (tag === Tag.REFERENCE && type === undefined) return input.readReference(this, holder, key, declared);
    if (tag !== Tag.OBJECT) {
      input.position = start;
      return asItCame(this.#codecs.unknown.read(input, holder, key), "a map", declared);
    }
    const entries = this.#entries();
    input.spend(MAP_COST);
    let map: AnyMap = entries.record ? {} : new Map();
    input.enter(start, entryType(type, this), map);
    while (!input.skip(Tag.END)) {
      const entryKey = readKey(input, entries.key, entries.hasTextKeys);
      const fit = mapForKey(map, entryKey);
      if (fit !== map) input.settle(start, this, fit);
      map = fit;
      readEntryValue(input, entries.value, map, entryKey);
    }
    input.leave();
    return map;
  }

  write(output: Output, value: unknown, holder?: object, key?: unknown, declared?: boolean): void {
    const entries = this.#entries();
    if (!(isMap(value) || (entries.record && hasProperties(value)))) {
      throw misfit(entries.record ? "an object" : "a Map", value);
    }
    if (!output.enter(value, this, key)) return;
    if (this.#type !== undefined && !(declared && holder !== undefined)) output.writeType(this.#type);
    writeEntries(output, entries, value);
    output.leave(this);
  }
}

export function takesNull(className: string): boolean {
  return /^java\.util\.(?:Hash|LinkedHash|Tree)Map$/.test(className);
}

/** V8 must look up a new string before it can name a property, and has done so for one that recurs. */
export function readKey(input: Input, codec: Codec, takesText: boolean): unknown {
  const tag = input.readByte();
  if (tag === Tag.SYMBOL) return input.readSymbol();
  if (takesText && Tag.isString(tag)) return input.nameAfter(tag);
  input.position--;
  return codec.read(input);
}

/** A property that is undefined is left out, as in JSON. */
export function writeEntries(output: Output, codecs: EntryCodecs<Codec>, map: AnyMap): void {
  output.writeByte(Tag.OBJECT);
  if (isMap(map)) {
    for (const [key, value] of map) writeEntry(output, codecs, map, key, value);
  } else {
    for (const key of Object.keys(map)) {
      const value = map[key];
      if (value !== undefined) writeEntry(output, codecs, map, sentKey(map, key), value);
    }
  }
  output.writeByte(Tag.END);
}

function writeEntry(output: Output, codecs: EntryCodecs<Codec>, map: AnyMap, key: unknown, value: unknown): void {
  try {
    output.sealed++;
    writeTo(output, codecs.key, codecs.nullableKey, key, undefined, AS_KEY);
    output.sealed--;
    writeTo(output, codecs.value, codecs.nullableValue, value, map, key);
  } catch (thrown) {
    throw inEntry(thrown, key);
  }
}
