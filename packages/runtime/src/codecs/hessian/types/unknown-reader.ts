import { setEntry } from "../../../v8/key-collisions.js";
import { isMap } from "../../../v8/realms.js";
import { objectFrom } from "../../../v8/set-property.js";
import { MAP_COST } from "../../expansion.js";
import { readEntryValue } from "../../map-entries.js";
import { ensureOrigin, keepDouble, keepType, originOf } from "../../origin.js";
import type { AnyMap } from "../../record-keys.js";
import type { Definition, Input, InstanceReader, Planner, Referrer } from "../stream/input.js";
import { END, kindOf, TRUE } from "../stream/tags.js";
import { unexpected } from "../stream/unexpected.js";
import { ClassCodec } from "./class-codec.js";
import type { Codec, Codecs } from "./codec.js";
import { isThrowable } from "./exception.js";
import { type Entries, guavaClassOf, planGuavaList, planGuavaMap } from "./guava.js";
import { timeClassOf } from "./java-time.js";
import { HANDLES } from "./jdk-values.js";
import { DEFAULT_LIST, isSharedEmpty, readItems, SHARED_EMPTY } from "./list.js";
import { DEFAULT_MAP, readRecordKey } from "./map.js";
import type { ObjectCodec } from "./object.js";
import { ValueObjectCodec } from "./value-object.js";

/** Reads a value that has no declared type, keeping all that is needed to send it on as it came. */
export abstract class UnknownReader implements Codec, Referrer, Planner {
  protected readonly codecs: Codecs;
  /** For the classes that the schema lacks: it declares no fields. */
  protected readonly anyClass: ObjectCodec;

  constructor(codecs: Codecs, anyClass: ObjectCodec) {
    this.codecs = codecs;
    this.anyClass = anyClass;
  }

  abstract write(...args: Parameters<Codec["write"]>): void;

  read(input: Input, holder?: object, key?: unknown): unknown {
    const tag = input.readTag();
    switch (kindOf(tag)) {
      case "null":
        return null;
      case "a boolean":
        return tag === TRUE;
      case "an int":
        return input.intAfter(tag);
      case "a long":
        return input.longAfter(tag);
      case "a double":
        return keepDouble(input, input.numberAfter(tag, "a double"), holder, key);
      case "a date":
        return input.dateAfter(tag);
      case "a string":
        return input.stringAfter(tag);
      case "bytes":
        return input.bytesAfter(tag);
      case "a list":
        return this.#readList(input, tag);
      case "a map":
        return this.#readMap(input, tag);
      case "an object":
        return input.objectAfter(tag, this);
      case "a reference":
        return input.readReference(this);
      default:
        throw unexpected("a value", tag);
    }
  }

  plan(definition: Definition): InstanceReader {
    const { className } = definition;
    const guavaClass = guavaClassOf(className);
    if (guavaClass !== undefined) return this.#planGuava(definition, guavaClass);
    const $class = className === `${HANDLES}.LocaleHandle` ? "java.util.Locale" : (timeClassOf(className) ?? className);
    const codec = this.codecs.named($class);
    if (codec instanceof ClassCodec) return codec.planInstance(definition, true);
    if (codec instanceof ValueObjectCodec && codec.forms.some(({ layout }) => layout.className === className)) {
      const read = definition.readerFor(codec);
      return (input) => ({ $class, $: read(input) });
    }
    const general = isThrowable(definition) ? (this.codecs.throwable as ClassCodec) : this.anyClass;
    return general.planInstance(definition, true);
  }

  #planGuava(definition: Definition, type: string): InstanceReader {
    const any = this.codecs.schema.resolve("?");
    const named = <T extends object>(container: T): T => {
      ensureOrigin(container).type = type;
      return container;
    };
    return type.endsWith("Map")
      ? planGuavaMap(definition, this, { key: any, value: any }, this.codecs, (entries) => named(mapOf(entries)))
      : planGuavaList(definition, this, any, this.codecs, named);
  }

  adopt(type: unknown, value: unknown): unknown {
    if (type === SHARED_EMPTY) return undefined;
    if (type instanceof ValueObjectCodec && type.forms.length === 1) return this.#wrap(type, value);
    if (!(type instanceof ClassCodec)) return undefined;
    // The fields of a generic class were read by its type arguments, which are not known here.
    return type.shape.signature.includes("<") && type !== this.codecs.named(type.shape.className)
      ? undefined
      : type.named(value);
  }

  #wrap({ forms: [form] }: ValueObjectCodec, value: unknown): unknown {
    const className = form?.layout.className ?? "";
    return this.codecs.named(className) === undefined ? undefined : { $class: className, $: value };
  }

  #readList(input: Input, tag: number): unknown[] {
    const type = input.typeAfter(tag);
    const length = input.lengthAfter(tag);
    const items = input.listFor(length);
    if (type && type !== DEFAULT_LIST) keepType(input, items, type);
    input.enter(isSharedEmpty(type) ? SHARED_EMPTY : this, items);
    return readItems(input, length, this, items);
  }

  /** A plain object, until a key shows that it has to be a Map. */
  #readMap(input: Input, tag: number): AnyMap {
    input.spend(MAP_COST);
    let map: AnyMap = {};
    const type = input.typeAfter(tag);
    const slot = input.enter(isSharedEmpty(type) ? SHARED_EMPTY : this, map);
    while (!input.skip(END)) {
      const key = readRecordKey(input, this);
      if (!isMap(map) && (typeof key !== "string" || key === "$class")) {
        const origin = originOf(map);
        map = new Map(Object.entries(map));
        if (origin !== undefined) Object.assign(ensureOrigin(map), origin);
        input.settle(slot, this, map);
      }
      readEntryValue(input, this, map, key);
    }
    if (type && type !== DEFAULT_MAP) keepType(input, map, type);
    input.leave();
    return map;
  }
}

function mapOf(entries: Entries): AnyMap {
  if (entries.every(([key]) => typeof key === "string" && key !== "$class"))
    return objectFrom(entries as [string, unknown][]);
  const map = new Map<unknown, unknown>();
  for (const [key, value] of entries) setEntry(map, key, value);
  return map;
}
