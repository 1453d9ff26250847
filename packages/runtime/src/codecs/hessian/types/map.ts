import type { MapShape } from "../../../schema/shape.js";
import { codeUnit } from "../../../v8/code-unit.js";
import { isMap } from "../../../v8/realms.js";
import { MAP_COST } from "../../expansion.js";
import { inEntry, misfit } from "../../fault.js";
import { type EntryCodecs, readEntryValue } from "../../map-entries.js";
import { hasProperties, type Properties } from "../../properties.js";
import { type AnyMap, mapForKey, putEntry, sentKey } from "../../record-keys.js";
import type { Definition, Input, InstanceReader, Planner } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { END, kindOf, NULL, REFERENCE } from "../stream/tags.js";
import { type Codec, type Codecs, writeTo } from "./codec.js";
import { guavaClassOf, isGuava, planGuavaMap, writeGuavaMap } from "./guava.js";
import { isSharedEmpty, SHARED_EMPTY } from "./list.js";
import { type MisfitReader, misfitReader, OTHER_CLASS, skipOtherClass } from "./misfit.js";

/** What Java builds from a map that names no class. */
export const DEFAULT_MAP = "java.util.HashMap";

interface DeclaredEntries extends EntryCodecs<Codec> {
  readonly record: boolean;
  readonly hasTextKeys: boolean;
  /** A Record of strings, the commonest map, which is written without a call of any codec. */
  readonly isAllText: boolean;
}

export class MapCodec implements Codec, Planner {
  readonly #shape: MapShape;
  readonly #codecs: Codecs;
  readonly #type: string | undefined;
  readonly #isGuava: boolean;
  readonly #readMisfit: MisfitReader;
  #resolved: DeclaredEntries | undefined;

  constructor(shape: MapShape, codecs: Codecs) {
    this.#shape = shape;
    this.#codecs = codecs;
    this.#type = shape.implementation === DEFAULT_MAP ? undefined : shape.implementation;
    this.#isGuava = isGuava(this.#type);
    this.#readMisfit = misfitReader(shape, codecs);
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
        hasTextKeys: form === "record" && key.kind !== "enum",
        isAllText: form === "record" && [key, value].every(({ className }) => className === "java.lang.String"),
      };
    }
    return this.#resolved;
  }

  read(input: Input, _holder?: object, place?: unknown): unknown {
    const tag = input.readTag();
    if (tag === NULL) return null;
    if (tag === REFERENCE) return input.readReference(this, place);
    if (kindOf(tag) !== "a map") {
      const map = kindOf(tag) === "an object" ? input.objectAfter(tag, this) : OTHER_CLASS;
      return map === OTHER_CLASS ? this.#readMisfit(input, input.tagPosition, place, "a map") : map;
    }
    const entries = this.#entries();
    input.spend(MAP_COST);
    let map = this.#create();
    const slot = input.enter(isSharedEmpty(input.typeAfter(tag)) ? SHARED_EMPTY : this, map);
    if (entries.hasTextKeys) readPlainEntries(input, entries.value, map as Properties);
    while (!input.skip(END)) {
      const key = entries.hasTextKeys ? readRecordKey(input, entries.key) : entries.key.read(input);
      const wider = mapForKey(map, key);
      if (wider !== map) input.settle(slot, this, wider);
      map = wider;
      readEntryValue(input, entries.value, map, key);
    }
    input.leave();
    return map;
  }

  erases(): boolean {
    return true;
  }

  plan(definition: Definition): InstanceReader {
    if (!guavaClassOf(definition.className)?.endsWith("Map")) return skipOtherClass;
    return planGuavaMap(definition, this, this.#shape, this.#codecs, (entries) => {
      let map = this.#create();
      for (const [key, value] of entries) {
        map = mapForKey(map, key);
        putEntry(map, key, value);
      }
      return map;
    });
  }

  adopt(type: unknown, value: unknown): unknown {
    return type === SHARED_EMPTY && !Array.isArray(value) ? this.#create() : undefined;
  }

  write(output: Output, value: unknown): void {
    const entries = this.#entries();
    const { record } = entries;
    // Code from a generator that did not know Guava has these as `unknown`, and names their form itself.
    if (this.#isGuava && hasProperties(value) && value.$class) {
      this.#codecs.unknown.write(output, value);
      return;
    }
    const isRecord = record && hasProperties(value);
    if (!(isRecord || isMap(value))) throw misfit(record ? "an object" : "a Map", value);
    if (!output.enter(value, this)) return;
    if (this.#isGuava) writeGuavaMap(output, this.#type as string, entries.key, entries.value, value);
    else if (isRecord && entries.isAllText) writeTextEntries(output, this.#type, entries, value);
    else writeEntries(output, this.#type, entries, value);
    output.leave(value, this);
  }

  #create(): AnyMap {
    return this.#entries().record ? {} : new Map();
  }
}

/** Reads a Record's entries for as long as their keys are short, and need no care as the names of properties. */
function readPlainEntries(input: Input, codec: Codec, record: Properties): void {
  for (;;) {
    const start = input.position;
    const tag = input.readByte();
    const key = tag < 0x20 ? input.nameAfter(tag) : undefined;
    if (key === undefined || !isPlainKey(key, tag)) {
      input.position = start;
      return;
    }
    try {
      record[key] = codec.read(input, record, key);
    } catch (thrown) {
      throw inEntry(thrown, key);
    }
  }
}

function isPlainKey(key: string, length: number): boolean {
  return length > 0 && codeUnit(key, 0) > 0x39 && (length !== 9 || key !== "__proto__");
}

/** V8 must look up a new string before it can name a property, and has done so for one that recurs. */
export function readRecordKey(input: Input, codec: Codec): unknown {
  const tag = input.readByte();
  if (tag < 0x20) return input.nameAfter(tag);
  input.position--;
  return codec.read(input);
}

/** A property that is undefined is left out, as in JSON. */
export function writeEntries(output: Output, type: string | undefined, codecs: EntryCodecs<Codec>, map: AnyMap): void {
  output.writeMapStart(type);
  if (isMap(map)) {
    for (const [key, value] of map) writeEntry(output, codecs, map, key, value);
  } else {
    for (const key of Object.keys(map)) {
      const value = map[key];
      if (value !== undefined) writeEntry(output, codecs, map, sentKey(map, key), value);
    }
  }
  output.writeTag(END);
}

function writeTextEntries(
  output: Output,
  type: string | undefined,
  codecs: EntryCodecs<Codec>,
  record: Properties,
): void {
  output.writeMapStart(type);
  // V8 knows this form of loop, and then looks no property up by its name.
  for (const key in record) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 does not know `Object.hasOwn` here
    if (!Object.prototype.hasOwnProperty.call(record, key)) continue;
    const value = record[key];
    if (typeof value === "string" && key !== "null") {
      writeTextEntry(output, key, value);
    } else if (value !== undefined) writeEntry(output, codecs, record, sentKey(record, key), value);
  }
  output.writeTag(END);
}

function writeTextEntry(output: Output, key: string, value: string): void {
  try {
    output.writeString(key);
    output.writeString(value);
  } catch (thrown) {
    throw inEntry(thrown, key);
  }
}

function writeEntry(output: Output, codecs: EntryCodecs<Codec>, map: AnyMap, key: unknown, value: unknown): void {
  try {
    writeTo(output, codecs.key, codecs.nullableKey, key);
    writeTo(output, codecs.value, codecs.nullableValue, value, map, key);
  } catch (thrown) {
    throw inEntry(thrown, key);
  }
}
