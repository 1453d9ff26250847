import { isPrimitive } from "../../../schema/class-names.js";
import { COLLECTIONS, MAPS, OBJECT } from "../../../schema/jdk-types.js";
import type { Shape } from "../../../schema/shape.js";
import { isDate, isError, isMap, isSet, isUint8Array } from "../../../v8/realms.js";
import { clip, inField, misfit } from "../../fault.js";
import type { EntryCodecs } from "../../map-entries.js";
import { isDouble, originOf } from "../../origin.js";
import { hasProperties, type Properties } from "../../properties.js";
import type { AnyMap } from "../../record-keys.js";
import { contentOf } from "../../untidy.js";
import { writeBigInteger } from "../stream/numbers.js";
import type { Container, Output } from "../stream/output.js";
import * as Tag from "../stream/tags.js";
import type { Codec } from "./codec.js";
import { DEFAULT_LIST, isIndexed, stepByIndex, writeItems } from "./list.js";
import { DEFAULT_MAP, stepByKey, takesNull, writeEntries } from "./map.js";
import { elementOf, typeOf } from "./type-names.js";
import { BOXED, UnknownReader } from "./unknown-reader.js";

const LIST: Container = { sealed: false, stepTo: stepByIndex };
const SEALED_LIST: Container = { sealed: true, stepTo: stepByIndex };
const MAP: Container = { sealed: false, stepTo: stepByKey };
const SEALED_MAP: Container = { sealed: true, stepTo: stepByKey };

/** Writes a value that has no declared type as what it looks like, or as the class that it names. */
export class UnknownCodec extends UnknownReader {
  readonly #entries: EntryCodecs<Codec> = { key: this, value: this, nullableKey: true, nullableValue: true };

  write(output: Output, value: unknown, holder?: object, key?: unknown, declared?: boolean): void {
    if (typeof value === "string") output.writeString(value);
    else if (typeof value === "boolean") output.writeByte(value ? Tag.TRUE : Tag.FALSE);
    else if (typeof value === "number") {
      if (isDouble(value, holder, key)) output.writeDouble(value);
      else if ((value | 0) === value) output.writeInt(value);
      else output.writeLong(value);
    } else if (typeof value === "bigint") {
      if (BigInt.asIntN(64, value) === value) output.writeBigLong(value);
      else writeBigInteger(output, value);
    } else if (hasProperties(value)) this.#writeObject(output, value, key, declared);
    else if (Array.isArray(value)) this.#writeList(output, originOf(value)?.type, value, key);
    else if (isMap(value)) this.writeMap(output, originOf(value)?.type, value, key);
    else if (isSet(value)) this.#writeList(output, "java.util.LinkedHashSet", value, key);
    else if (isDate(value)) this.#codecOf("java.util.Date").write(output, value);
    else if (isError(value)) this.codecs.throwable.write(output, value, holder, key);
    else if (isUint8Array(value)) output.writeBinary(Tag.BINARY, value);
    else throw misfit("a value that Java can hold", value);
  }

  writeMap(output: Output, type: string | undefined, map: AnyMap, key: unknown): void {
    const container = isMap(map) || (type !== undefined && !takesNull(type)) ? SEALED_MAP : MAP;
    if (!output.enter(map, container, key)) return;
    if (type !== undefined && type !== DEFAULT_MAP) output.writeImprovisedType(type);
    writeEntries(output, this.#entries, map);
    output.leave(container);
  }

  #writeObject(output: Output, object: Properties, key: unknown, declared?: boolean): void {
    const { $class } = object;
    if ($class === undefined) this.writeMap(output, originOf(object)?.type, object, key);
    else if (typeof $class !== "string" || $class === "") throw inField(misfit("a class name", $class), "$class");
    else if ("$" in object) this.#writeNotation(output, $class, object.$, key, declared);
    else {
      const shape = this.codecs.find($class);
      if (shape?.kind === "object") this.codecs.of(shape).write(output, object, undefined, key);
      else if (shape?.kind === "enum") this.codecs.of(shape).write(output, object.name);
      else if (originOf(object)?.type === BOXED || isConstant(object))
        this.#writeBoxed(output, $class, object.name ?? object.value);
      else this.anyClass.writeAs(output, $class, object, key);
    }
  }

  #writeBoxed(output: Output, className: string, value: unknown): void {
    output.writeImprovisedType(className);
    output.descend();
    this.write(output, value);
    output.ascend();
  }

  /** hessian.js's `{ $class, $ }`. As there, the fields in `$` have no declared types. */
  #writeNotation(output: Output, name: string, value: unknown, key: unknown, declared?: boolean): void {
    const className = elementOf(name);
    const isText = (name === "[byte" || name === "[char") && !Array.isArray(value);
    const shape = isText ? this.codecs.schema.resolve(`${name.slice(1)}[]`) : this.codecs.find(className);
    if (value === null || value === undefined) output.writeByte(Tag.NULL);
    else if (className === OBJECT) this.write(output, value, undefined, key);
    else if (Array.isArray(value)) this.#writeList(output, COLLECTIONS.get(className) ?? className, value, key);
    else if (isMap(value) || (shape?.kind === "map" && hasProperties(value))) {
      this.writeMap(output, MAPS.get(className) ?? className, value, key);
    } else if (hasProperties(value)) {
      if (shape?.kind === "enum") this.codecs.of(shape).write(output, value.name);
      else if (shape?.kind === "scalar" && "value" in value) this.codecs.of(shape).write(output, value.value);
      else if (shape === undefined && isConstant(value)) this.#writeBoxed(output, className, value.name);
      else this.anyClass.writeAs(output, className, value, key);
    } else if (shape !== undefined)
      this.codecs.of(shape).write(output, value, undefined, key, declared && shape.kind === "scalar");
    else if (typeof value === "string") this.#writeBoxed(output, className, value);
    else throw misfit(`the fields of a ${clip(className)}`, value);
  }

  #writeList(output: Output, type: string | undefined, list: unknown[] | Set<unknown>, key: unknown): void {
    const className = type ?? DEFAULT_LIST;
    const container = isIndexed(className) ? LIST : SEALED_LIST;
    const items = Array.isArray(list) ? list : [...list];
    if (items.length === 0) output.descend();
    else if (!output.enter(list, container, key)) return;
    if (className !== DEFAULT_LIST) output.writeImprovisedType(typeOf(className));
    const element = className.slice(1);
    if (className.startsWith("[") && isPrimitive(element)) {
      writeItems(output, this.#codecOf(element), false, items.map(contentOf), true);
    } else writeItems(output, this, true, items, false);
    if (items.length === 0) output.ascend();
    else output.leave(container);
  }

  #codecOf(type: string): Codec {
    return this.codecs.of(this.codecs.schema.resolve(type));
  }
}

/** Hessian's form of an enum is an object with a `name`, and JSONB's is not. Without the class, the spelling decides. */
function isConstant(object: Properties): boolean {
  const { name } = object;
  if (typeof name !== "string" || !/^[A-Z][A-Z\d_]*$/.test(name) || originOf(object) !== undefined) return false;
  return Object.keys(object).every((key) => key === "name" || key === "$class");
}

/** A class that was not supplied to the generator. A plain object is sent under its name, and Java builds it. */
export function unsuppliedCodec({ className }: Shape, unknown: UnknownCodec): Codec {
  return {
    read: (input, holder, key) => unknown.read(input, holder, key),
    write(output, value, holder, key) {
      const plain = hasProperties(value) && value.$class === undefined && originOf(value)?.type === undefined;
      if (plain) unknown.writeMap(output, className, value, key);
      else unknown.write(output, value, holder, key);
    },
  };
}
