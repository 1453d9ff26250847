import type { ObjectShape } from "../../../schema/shape.js";
import { setProperty } from "../../../v8/set-property.js";
import { MAP_COST } from "../../expansion.js";
import { clip, Fault, inField, misfit } from "../../fault.js";
import { hasProperties, type Properties } from "../../properties.js";
import type { Input } from "../stream/input.js";
import { Name, type Output } from "../stream/output.js";
import * as Tag from "../stream/tags.js";
import { ClassCodec } from "./class-codec.js";
import { EXTRA } from "./class-fields.js";
import type { Codecs } from "./codec.js";

/** An undeclared field lies in a table beside the object. */
const EXTRA_COST = 6;

/** Classes and records, which are plain objects in TypeScript. */
export class ObjectCodec extends ClassCodec {
  readonly #type: Name;
  readonly #abstract: boolean;

  constructor(shape: ObjectShape, codecs: Codecs) {
    super(shape, codecs);
    this.#type = new Name(shape.className);
    this.#abstract = shape.abstract;
  }

  readInstance(input: Input, start: number, className: string | undefined): Properties {
    const { fields } = this;
    const { access, bound } = fields;
    input.spend(bound.length);
    const object = access.create();
    if (className !== undefined) object.$class = className;
    input.enter(start, this, object);
    let name: string | undefined;
    let previous = access.readExpected(input, object, -1, fields.order);
    // The fields of a Java object have symbols for names. A map, which callers without types send, has strings.
    let typed = true;
    try {
      for (let tag = input.readByte(); tag !== Tag.END; tag = input.readByte()) {
        const before = name;
        if (tag !== Tag.SYMBOL && before === undefined && previous < 0) {
          typed = false;
          input.spend(MAP_COST * bound.length);
          for (const { property, initial } of bound) setProperty(object, property, initial());
        }
        name = undefined;
        name = tag === Tag.SYMBOL ? input.readSymbol() : this.#readKey(input, tag);
        const index = fields.indexOf(name, previous);
        // Java follows a field that holds a reference with another of the same name, which holds null.
        if ((index < 0 ? name === before : index === previous) && input.skip(Tag.NULL)) continue;
        if (index < 0) this.#readUndeclared(input, object, name, index === EXTRA);
        else {
          access.read(input, object, index, typed);
          previous = index;
        }
      }
    } catch (thrown) {
      throw name === undefined ? thrown : inField(thrown, name);
    }
    input.leave();
    return object;
  }

  write(output: Output, value: unknown, holder?: object, key?: unknown): void {
    const { access } = this.fields;
    if (this.#abstract || !access.isExact(value)) this.#writeIrregular(output, value, holder, key);
    else if (output.enter(value, this, key)) {
      output.writeType(this.#type);
      output.writeByte(Tag.OBJECT);
      access.write(output, value);
      output.writeByte(Tag.END);
      output.leave(this);
    }
  }

  #writeIrregular(output: Output, value: unknown, holder: object | undefined, key: unknown): void {
    const { className } = this;
    if (!hasProperties(value)) throw misfit(`a ${className}`, value);
    const { $class } = value;
    if ($class === undefined || $class === null || $class === className) {
      if (this.#abstract) throw new Fault(`${className} is abstract, so $class must name a subclass`);
      this.writeAs(output, className, value, key);
      return;
    }
    if (typeof $class !== "string") throw inField(misfit("a class name", $class), "$class");
    const codec = this.codecFor($class);
    if (codec === undefined) throw new Fault(`expected a ${className}, got a ${clip($class)}`);
    if (codec === this) this.writeAs(output, $class, value, key);
    else (codec instanceof ObjectCodec ? codec : this.codecs.unknown).write(output, value, holder, key);
  }

  /** Writes this class's fields and the object's other properties, as an instance of `className`. */
  writeAs(output: Output, className: string, object: Properties, key: unknown): void {
    if (!output.enter(object, this, key)) return;
    if (className === this.className) output.writeType(this.#type);
    else output.writeImprovisedType(className);
    output.writeByte(Tag.OBJECT);
    this.fields.access.write(output, object);
    this.writeExtras(output, object, this.fields.extrasOf(object));
    output.writeByte(Tag.END);
    output.leave(this);
  }

  /** A null or a number becomes its text. */
  #readKey(input: Input, tag: number): string {
    if (Tag.isString(tag)) return input.nameAfter(tag);
    input.position--;
    const key = this.codecs.unknown.read(input);
    if (typeof key === "object" && key !== null) throw misfit("a field's name", key);
    return String(key);
  }

  #readUndeclared(input: Input, object: Properties, name: string, keep: boolean): void {
    input.spend(/^\d/.test(name) ? EXTRA_COST + MAP_COST : EXTRA_COST);
    if (keep) setProperty(object, name, this.codecs.unknown.read(input, object, name));
    else this.codecs.unknown.read(input);
  }
}
