import { isPlatformThrowable } from "../../../schema/jdk-types.js";
import { isMap } from "../../../v8/realms.js";
import { MAP_COST } from "../../expansion.js";
import { readEntryValue } from "../../map-entries.js";
import { ensureOrigin, keepDouble, keepType, ORIGIN_COST, originOf } from "../../origin.js";
import { type AnyMap, mapForKey } from "../../record-keys.js";
import type { Input } from "../stream/input.js";
import { bigIntegerAfter, decimalAfter } from "../stream/numbers.js";
import { unexpected } from "../stream/scalar-reader.js";
import * as Tag from "../stream/tags.js";
import { ClassCodec, isMapClass } from "./class-codec.js";
import { type Codec, type Codecs, entryType } from "./codec.js";
import { TIME_CLASSES } from "./java-time.js";
import { DEFAULT_LIST, readItems } from "./list.js";
import { DEFAULT_MAP, readKey } from "./map.js";
import type { ObjectCodec } from "./object.js";
import { floatingAfter, readBytes } from "./scalars.js";
import { classOf } from "./type-names.js";

/** The `type` in the origin of an object that is a class's name and one scalar, such as a constant of an unknown enum. */
export const BOXED = "boxed";

/** Reads a value that has no declared type into what Hessian would give, keeping all that is needed to send it on. */
export abstract class UnknownReader implements Codec {
  protected readonly codecs: Codecs;
  /** For the classes that the schema lacks: it declares no fields. */
  protected readonly anyClass: ObjectCodec;

  constructor(codecs: Codecs, anyClass: ObjectCodec) {
    this.codecs = codecs;
    this.anyClass = anyClass;
  }

  abstract write(...args: Parameters<Codec["write"]>): void;

  read(input: Input, holder?: object, key?: unknown): unknown {
    const start = input.position;
    const tag = input.readByte();
    if (Tag.isString(tag)) return input.stringAfter(tag);
    if (Tag.isInt(tag)) return input.intAfter(tag);
    if (tag === Tag.TYPED) return this.#readTyped(input, start, classOf(input.readSymbol()));
    if (tag === Tag.OBJECT) return this.#readMap(input, start, undefined);
    if (Tag.isArray(tag)) return this.#readList(input, start, tag, undefined);
    if (tag === Tag.REFERENCE) return input.readReference(this, holder, key);
    const value = this.#scalarAfter(input, tag);
    return tag >= Tag.DOUBLE_ZERO && tag <= Tag.FLOAT ? keepDouble(input, value as number, holder, key) : value;
  }

  adopt(type: unknown, value: unknown): unknown {
    if (type === this.anyClass) return value;
    if (!(type instanceof ClassCodec)) return undefined;
    // The fields of a generic class were read by its type arguments, which are not known here.
    return type.shape.signature.includes("<") ? undefined : type.named(value);
  }

  #scalarAfter(input: Input, tag: number): unknown {
    if (tag === Tag.NULL) return null;
    if (tag === Tag.TRUE || tag === Tag.FALSE) return tag === Tag.TRUE;
    if (Tag.isString(tag)) return input.stringAfter(tag);
    if (Tag.isLong(tag)) return input.longAfter(tag);
    if (Tag.isDate(tag)) return input.dateAfter(tag);
    if (tag === Tag.BINARY) return readBytes(input);
    if (tag === Tag.CHAR) return String.fromCharCode(input.readInt());
    const number = input.integerAfter(tag) ?? floatingAfter(input, tag);
    if (number !== undefined) return number;
    input.spend(ORIGIN_COST);
    const decimal = decimalAfter(input, tag);
    if (decimal !== undefined) return { $class: "java.math.BigDecimal", $: decimal };
    const integer = bigIntegerAfter(input, tag);
    if (integer !== undefined) return { $class: "java.math.BigInteger", $: integer };
    const $class = TIME_CLASSES.get(tag);
    if ($class === undefined) throw unexpected("a value", tag);
    input.position--;
    return { $class, $: this.codecs.of(this.codecs.schema.resolve($class)).read(input) };
  }

  #readTyped(input: Input, start: number, $class: string): unknown {
    const { position } = input;
    const tag = input.readByte();
    if (Tag.isArray(tag)) return this.#readList(input, start, tag, $class);
    const shape = this.codecs.find($class);
    if (shape?.kind === "enum" || shape?.kind === "scalar") {
      if (tag === Tag.TYPED || tag === Tag.REFERENCE) throw unexpected(`a ${shape.className}`, tag);
      input.position = position;
      input.spend(ORIGIN_COST);
      const $ = this.codecs.of(shape).read(input, undefined, undefined, true);
      return $ === null || $ === undefined || /^java\.(?:lang\.|util\.Date$)/.test($class)
        ? ($ ?? null)
        : { $class, $ };
    }
    if (tag !== Tag.OBJECT) {
      const value = this.#scalarAfter(input, tag);
      if (value === null || $class.startsWith("[")) return value;
      const boxed = typeof value === "string" ? { $class, name: value } : { $class, value };
      keepType(input, boxed, BOXED);
      return boxed;
    }
    if (shape?.kind === "object") return (this.codecs.of(shape) as ClassCodec).readInstance(input, start, $class);
    if (isMapClass($class, input.peek(), this.codecs)) return this.#readMap(input, start, $class);
    const throwable = this.codecs.throwable as ClassCodec;
    if (isPlatformThrowable($class)) return throwable.readInstance(input, start, $class);
    const object = this.anyClass.readInstance(input, start, $class);
    // An origin tells it from the constant of an enum.
    if (typeof object.name === "string") keepType(input, object, $class);
    const isThrowable =
      Array.isArray(object.stackTrace) && ("detailMessage" in object || "suppressedExceptions" in object);
    return isThrowable ? input.reread(start, throwable) : object;
  }

  #readList(input: Input, start: number, tag: number, type: string | undefined): unknown[] {
    const length = input.lengthAfter(tag);
    const items = input.listFor(length);
    if (type && type !== DEFAULT_LIST) keepType(input, items, type);
    input.enter(start, entryType(type, this), items);
    return readItems(input, length, this, items, false);
  }

  /** A plain object, until a key shows that it has to be a Map. Java also sends a field's object with no class. */
  #readMap(input: Input, start: number, type: string | undefined): AnyMap {
    input.spend(MAP_COST);
    let map: AnyMap = {};
    input.enter(start, entryType(type, this), map);
    for (let before: unknown; !input.skip(Tag.END); ) {
      const isField = input.peek() === Tag.SYMBOL;
      const key = readKey(input, this, true);
      if (isField && key === before && input.skip(Tag.NULL)) continue;
      before = key;
      if (!isMap(map) && (typeof key !== "string" || key === "$class")) {
        const origin = originOf(map);
        map = mapForKey(map, undefined);
        if (origin !== undefined) Object.assign(ensureOrigin(map), origin);
        input.settle(start, this, map);
      }
      readEntryValue(input, this, map, key);
    }
    if (type && type !== DEFAULT_MAP) keepType(input, map, type);
    input.leave();
    return map;
  }
}
