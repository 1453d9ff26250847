import type { ObjectShape } from "../../../schema/shape.js";
import { inField } from "../../fault.js";
import type { Properties } from "../../properties.js";
import type { Input } from "../stream/input.js";
import { type Container, type Output, stepByName } from "../stream/output.js";
import * as Tag from "../stream/tags.js";
import { ClassFields } from "./class-fields.js";
import { asItCame, type Codec, type Codecs, writeTo } from "./codec.js";
import { classOf } from "./type-names.js";

/** The maps that stand for an object where a caller has no types. */
const MAP_CLASS =
  /^(?:(?:java\.util|com\.google\.common)\.(?:.*Map|Hashtable$|Properties$)|.*\.JSONObject$|org\.bson\.Document$)/;
/** No class of these packages extends one of an API, unless it is an exception. */
const LIBRARY_CLASS = /^(?:java|com\.google\.common|org\.joda)\./;

/** Whether a class is a map, going by its name and by the tag of its first key. Java's fields have symbols for names. */
export function isMapClass(className: string, firstTag: number, codecs: Codecs): boolean {
  const kind = codecs.find(className)?.kind;
  if (kind !== undefined) return kind === "map";
  if (className.length < 256 && MAP_CLASS.test(className)) return true;
  return firstTag !== Tag.SYMBOL && (className.endsWith("Map") || !(Tag.isString(firstTag) || firstTag === Tag.END));
}

/** What plain objects and exceptions share: declared fields, and subclasses in place of the declared class. */
export abstract class ClassCodec implements Codec, Container {
  readonly sealed: boolean;
  readonly className: string;
  readonly shape: ObjectShape;
  protected readonly codecs: Codecs;
  readonly #subclasses = new Map<string, Codec>();
  #fields: ClassFields | undefined;
  /** The class's name as the very string that the input hands out, which compares at once. */
  #sentName: string | undefined;

  constructor(shape: ObjectShape, codecs: Codecs) {
    this.sealed = shape.record || shape.exception !== undefined;
    this.className = shape.className;
    this.shape = shape;
    this.codecs = codecs;
  }

  /** Resolved late, because a class may hold itself. */
  protected get fields(): ClassFields {
    this.#fields ??= new ClassFields(this.shape.fields, this.codecs);
    return this.#fields;
  }

  abstract write(output: Output, value: unknown, holder?: object, key?: unknown): void;

  /** Reads the fields of the object at `start`, whose tag has been read. `$class` is set to `className`, if given. */
  abstract readInstance(input: Input, start: number, className: string | undefined): unknown;

  read(input: Input, holder?: object, key?: unknown, declared?: boolean): unknown {
    const start = input.position;
    const type = input.readType();
    const tag = input.readByte();
    if (tag === Tag.OBJECT) {
      if (type === undefined || type === this.#sentName) return this.readInstance(input, start, undefined);
      if (type === this.className) this.#sentName = type;
      const className = classOf(type);
      if (className === this.className || isMapClass(className, input.peek(), this.codecs))
        return this.readInstance(input, start, undefined);
      const codec = this.codecFor(className);
      if (codec instanceof ClassCodec) return codec.readInstance(input, start, className);
    } else if (tag === Tag.NULL) return null;
    else if (tag === Tag.REFERENCE && type === undefined) return input.readReference(this, holder, key, declared);
    input.position = start;
    const sent = this.codecs.unknown.read(input, holder, key);
    const isSubtype = type !== undefined && this.#subclass(type) !== undefined;
    return asItCame(sent, `a ${this.className}`, declared && !isSubtype);
  }

  adopt(type: unknown, value: unknown): unknown {
    return type instanceof ClassCodec && this.#subclass(type.className) === type ? type.named(value) : undefined;
  }

  /** Marks an instance of this class that is also reached where another is declared. */
  named(instance: unknown): unknown {
    (instance as { $class?: string }).$class ??= this.className;
    return instance;
  }

  stepTo(property: unknown): string {
    return stepByName(this.fields.javaNameOf(String(property)));
  }

  /** The codec of a subclass; undefined for another class. One that this side never heard of has the declared fields. */
  protected codecFor(className: string): Codec | undefined {
    const isForeign = this.shape.exception === undefined && LIBRARY_CLASS.test(className);
    return this.#subclass(className) ?? (isForeign || this.codecs.find(className) !== undefined ? undefined : this);
  }

  /** Java has most likely declared these with their own classes. */
  protected writeExtras(output: Output, object: Properties, extras: readonly string[]): void {
    for (const key of extras) {
      try {
        output.writeString(key);
        writeTo(output, this.codecs.unknown, true, object[key], object, key, true);
      } catch (thrown) {
        throw inField(thrown, key);
      }
    }
  }

  #subclass(className: string): Codec | undefined {
    if (className === this.className) return this;
    let codec = this.#subclasses.get(className);
    if (codec === undefined) {
      const shape = this.codecs.schema.subtype(this.shape, className);
      if (shape === undefined) return undefined;
      codec = this.codecs.of(shape);
      this.#subclasses.set(className, codec);
    }
    return codec;
  }
}
