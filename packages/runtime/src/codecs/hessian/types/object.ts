import { setProperty } from "../../../v8/set-property.js";
import { MAP_COST } from "../../expansion.js";
import { Fault, inField, misfit } from "../../fault.js";
import { hasProperties, type Properties } from "../../properties.js";
import type { Definition, Input, InstanceReader } from "../stream/input.js";
import { ClassLayout, type Output } from "../stream/output.js";
import { END, kindOf } from "../stream/tags.js";
import { ClassCodec } from "./class-codec.js";
import { EXTRA } from "./class-fields.js";
import { type BoundField, type FieldAccess, fieldAccess, leftOut } from "./field-access.js";
import { OTHER_CLASS } from "./misfit.js";

/** No class of these packages extends one of an API. */
const LIBRARY_CLASS = /^(?:java|com\.alibaba\.com\.caucho|com\.google\.common|org\.joda)\./;
/** The maps that name their own class. Any other name is that of the object which the map describes. */
const MAP_CLASS =
  /^(?:java\.util|com\.google|com\.alibaba\.fastjson2?|cn\.hutool|org\.(?:bson|springframework|apache))\./;
/** What an initializer's value costs, in the units of `Input.spend`. */
const INITIAL_COST = 16;

/** Classes and records, which are plain objects in TypeScript. */
export class ObjectCodec extends ClassCodec {
  #access: FieldAccess | undefined;
  #layout: ClassLayout | undefined;

  #fieldAccess(): FieldAccess {
    this.#access ??= fieldAccess(this.fields.bound);
    return this.#access;
  }

  planInstance({ className, fieldNames }: Definition, named: boolean): InstanceReader {
    const access = this.#fieldAccess();
    const order = this.fields.match(fieldNames);
    const absent = this.fields.names.length - order.filter((index) => index >= 0).length;
    const cost = absent + extrasCost(fieldNames.filter((_name, place) => order[place] === EXTRA));
    const lacking = this.fields.initializedBesides(order);
    // Nothing says that a class which the schema lacks is a subclass, so its fields may be of any type.
    const isUnknown = className !== this.shape.className;
    return (input) => {
      if (cost > 0) input.spend(cost);
      const object = access.create();
      if (named) object.$class = className;
      input.enter(this, object);
      if (isUnknown) input.setErasure(true);
      if (lacking.length > 0) initialize(input, object, lacking);
      let at = access.read(input, object, order, 0);
      for (; at < order.length; at = access.read(input, object, order, at + 1)) {
        this.#readUndeclared(input, object, fieldNames[at] as string, order[at] === EXTRA);
      }
      input.leave();
      return object;
    };
  }

  protected mayBeSubclass({ className }: Definition): boolean {
    return !LIBRARY_CLASS.test(className);
  }

  /** Java takes a map where a class is declared, so callers without types send one. */
  protected override readOther(input: Input, tag: number): unknown {
    if (kindOf(tag) !== "a map") return OTHER_CLASS;
    const type = input.typeAfter(tag) ?? "";
    const isClass = type !== "" && !MAP_CLASS.test(type) && type !== this.shape.className;
    const codec = isClass ? this.findCodec(type) : this;
    if (!(codec instanceof ObjectCodec)) return OTHER_CLASS;
    input.spend(MAP_COST + codec.fields.names.length);
    const object = codec.#fieldAccess().create();
    if (isClass) object.$class = type;
    input.enter(codec, object);
    input.setErasure(true);
    initialize(input, object, codec.fields.initializedBesides([]));
    while (!input.skip(END)) {
      const name = this.#readKey(input);
      const index = codec.fields.indexOf(name);
      if (index >= 0) codec.#fieldAccess().read(input, object, [index], 0);
      else this.#readUndeclared(input, object, name, index === EXTRA);
    }
    input.leave();
    return object;
  }

  /** A null or a number becomes its text. */
  #readKey(input: Input): string {
    const key = this.codecs.unknown.read(input);
    if (typeof key === "object" && key !== null) throw misfit("a field's name", key);
    return String(key);
  }

  write(output: Output, value: unknown): void {
    const { className, abstract } = this.shape;
    if (!abstract && this.#fieldAccess().isExact(value)) this.#writeInstance(output, className, value, undefined);
    else this.#writeIrregular(output, value);
  }

  #writeIrregular(output: Output, value: unknown): void {
    const { className, abstract } = this.shape;
    if (!hasProperties(value)) throw misfit(`a ${className}`, value);
    const { $class } = value;
    if ($class === undefined || $class === null || $class === className) {
      if (abstract) throw new Fault(`${className} is abstract, so $class must name a subclass`);
      this.writeAs(output, className, value);
      return;
    }
    if (typeof $class !== "string") throw inField(misfit("a class name", $class), "$class");
    const codec = this.codecFor($class);
    if (codec === this) this.writeAs(output, $class, value);
    else if (codec instanceof ObjectCodec) codec.write(output, value);
    else this.codecs.unknown.write(output, value);
  }

  /** Writes this class's fields and the object's other properties, as an instance of `className`. */
  writeAs(output: Output, className: string, object: Properties): void {
    this.#writeInstance(output, className, object, this.fields.extrasOf(object));
  }

  #writeInstance(output: Output, className: string, object: Properties, extras: string[] | undefined): void {
    const { fields, shape } = this;
    const type = className === shape.className ? this : className;
    if (!output.enter(object, type)) return;
    if (type === this && extras === undefined) {
      this.#layout ??= new ClassLayout(className, fields.names);
      output.writeObjectStart(this.#layout);
    } else {
      output.writeImprovisedObjectStart(className, fields.names.concat(extras ?? []));
    }
    if (shape.record) output.openRecords++;
    this.#fieldAccess().write(output, object);
    if (extras !== undefined) fields.writeExtras(output, object, extras);
    output.leave(object, type);
    if (shape.record) output.openRecords--;
  }

  #readUndeclared(input: Input, object: Properties, name: string, keep: boolean): void {
    try {
      if (keep) setProperty(object, name, this.codecs.unknown.read(input, object, name));
      else this.codecs.unknown.read(input);
    } catch (thrown) {
      throw inField(thrown, name);
    }
  }
}

function initialize(input: Input, object: Properties, fields: readonly BoundField[]): void {
  input.spend(INITIAL_COST * fields.length);
  for (const field of fields) setProperty(object, field.property, leftOut(field));
}

/** Undeclared fields lie in a table beside the object, and those named by a number in another. */
function extrasCost(names: readonly string[]): number {
  return 6 * names.length + (names.some((name) => /^\d/.test(name)) ? MAP_COST : 0);
}
