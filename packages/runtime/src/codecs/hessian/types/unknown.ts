import { isUint8Array } from "node:util/types";
import { COLLECTIONS, MAPS, OBJECT } from "../../../schema/jdk-types.js";
import type { Shape } from "../../../schema/shape.js";
import { isDate, isError, isMap, isSet } from "../../../v8/realms.js";
import { clip, inField, misfit } from "../../fault.js";
import type { EntryCodecs } from "../../map-entries.js";
import { ELEMENT_NAMES, isDouble, originOf } from "../../origin.js";
import { hasProperties, type Properties } from "../../properties.js";
import type { AnyMap } from "../../record-keys.js";
import type { Output } from "../stream/output.js";
import { FALSE, NULL, TRUE } from "../stream/tags.js";
import { ClassCodec } from "./class-codec.js";
import type { Codec } from "./codec.js";
import { isGuava, writeGuavaList, writeGuavaMap } from "./guava.js";
import { DEFAULT_LIST, writeItems } from "./list.js";
import { DEFAULT_MAP, MapCodec, writeEntries } from "./map.js";
import { UnknownReader } from "./unknown-reader.js";

/** Writes a value that has no declared type as what it looks like, or as the class that it names. */
export class UnknownCodec extends UnknownReader {
  readonly #entries: EntryCodecs<Codec> = { key: this, value: this, nullableKey: true, nullableValue: true };

  write(output: Output, value: unknown, holder?: object, key?: unknown): void {
    if (typeof value === "string") output.writeString(value);
    else if (typeof value === "boolean") output.writeTag(value ? TRUE : FALSE);
    else if (typeof value === "number") writeNumber(output, value, holder, key);
    else if (typeof value === "bigint") {
      if (BigInt.asIntN(64, value) === value) output.writeBigLong(value);
      else this.#named("java.math.BigInteger")?.write(output, value);
    } else if (hasProperties(value)) this.#writeObject(output, value);
    else if (Array.isArray(value)) this.#writeList(output, originOf(value)?.type, value);
    else if (isMap(value)) this.writeMap(output, originOf(value)?.type, value);
    else if (isSet(value)) this.#writeList(output, "java.util.LinkedHashSet", value);
    else if (isDate(value)) this.#named("java.util.Date")?.write(output, value);
    else if (isError(value)) this.codecs.throwable.write(output, value);
    else if (isUint8Array(value)) output.writeBytes(value);
    else throw misfit("a value that Java can hold", value);
  }

  writeMap(output: Output, type: string | undefined, map: AnyMap): void {
    const className = type ?? DEFAULT_MAP;
    if (!output.enter(map, className)) return;
    if (isGuava(type)) writeGuavaMap(output, type, this, this, map);
    else writeEntries(output, className === DEFAULT_MAP ? undefined : className, this.#entries, map);
    output.leave(map, className);
  }

  #writeObject(output: Output, object: Properties): void {
    const { $class } = object;
    if ($class === undefined) this.writeMap(output, originOf(object)?.type, object);
    else if (typeof $class !== "string" || $class === "") throw inField(misfit("a class name", $class), "$class");
    else if ("$" in object) this.#writeNotation(output, $class, object.$);
    else {
      const codec = this.codecs.named($class);
      if (codec instanceof ClassCodec) codec.write(output, object);
      else this.anyClass.writeAs(output, $class, object);
    }
  }

  /** hessian.js's `{ $class, $ }`. As there, the fields in `$` have no declared types. */
  #writeNotation(output: Output, className: string, value: unknown): void {
    const codec = this.#named(className);
    if (value === null || value === undefined) output.writeTag(NULL);
    else if (codec === this) this.write(output, value);
    else if (Array.isArray(value)) this.#writeList(output, COLLECTIONS.get(className) ?? className, value);
    else if (isMap(value) || (codec instanceof MapCodec && hasProperties(value))) {
      this.writeMap(output, MAPS.get(className) ?? className, value);
    } else if (hasProperties(value)) this.anyClass.writeAs(output, className, value);
    else if (codec !== undefined) codec.write(output, value);
    else if (typeof value === "string") this.anyClass.writeAs(output, className, { name: value });
    else throw misfit(`the fields of a ${clip(className)}`, value);
  }

  #writeList(output: Output, type: string | undefined, list: unknown[] | Set<unknown>): void {
    const className = type ?? DEFAULT_LIST;
    if (!output.enter(list, className)) return;
    const primitive = type && /^\[(boolean|short|int|long|float|double)$/.exec(type)?.[1];
    const element = primitive ? this.codecs.named(primitive) : undefined;
    let items = Array.isArray(list) ? list : [...list];
    if (element !== undefined) items = items.map((item) => (hasProperties(item) && "$" in item ? item.$ : item));
    if (isGuava(type)) writeGuavaList(output, type, this, items);
    else writeItems(output, className === DEFAULT_LIST ? undefined : className, element ?? this, !element, items);
    output.leave(list, className);
  }

  /** Also knows the names that only Hessian gives to classes. */
  #named(name: string): Codec | undefined {
    const { codecs } = this;
    if (name === "[byte" || name === "[char") return codecs.of(codecs.schema.resolve(`${name.slice(1)}[]`));
    let className = name;
    for (const [javaName, hessianName] of ELEMENT_NAMES) if (name === hessianName) className = javaName;
    return className === OBJECT ? this : codecs.named(className);
  }
}

/** A class that was not supplied to the generator. A plain object is sent as a map that names it, and Java builds it. */
export function unsuppliedCodec({ className }: Shape, unknown: UnknownCodec): Codec {
  return {
    read: (input, holder, key) => unknown.read(input, holder, key),
    write(output, value, holder, key) {
      const plain = hasProperties(value) && value.$class === undefined && originOf(value)?.type === undefined;
      if (plain) unknown.writeMap(output, className, value);
      else unknown.write(output, value, holder, key);
    },
  };
}

function writeNumber(output: Output, value: number, holder: object | undefined, key: unknown): void {
  if (isDouble(value, holder, key)) output.writeDouble(value);
  else if ((value | 0) === value) output.writeInt(value);
  else output.writeLong(value);
}
