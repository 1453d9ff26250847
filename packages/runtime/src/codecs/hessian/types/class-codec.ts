import type { ObjectShape } from "../../../schema/shape.js";
import { clip, Fault } from "../../fault.js";
import type { Definition, Input, InstanceReader, Planner } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { kindOf, NULL, REFERENCE } from "../stream/tags.js";
import { ClassFields } from "./class-fields.js";
import type { Codec, Codecs } from "./codec.js";
import { type MisfitReader, misfitReader, OTHER_CLASS, skipOtherClass } from "./misfit.js";

/** What plain objects and exceptions share: declared fields, and subclasses in place of the declared class. */
export abstract class ClassCodec implements Codec, Planner {
  readonly shape: Omit<ObjectShape, "fields" | "shadowed">;
  protected readonly codecs: Codecs;
  readonly #declared: ObjectShape;
  readonly #subclasses = new Map<string, Codec>();
  readonly #readMisfit: MisfitReader;
  #fields: ClassFields | undefined;

  constructor(shape: ObjectShape, codecs: Codecs) {
    // A copy without the accessors, which make every property of a shape slow to read.
    const { kind, className, signature, nullable, abstract, record, exception } = shape;
    this.shape = { kind, className, signature, nullable, abstract, record, exception };
    this.#declared = shape;
    this.codecs = codecs;
    this.#readMisfit = misfitReader(shape, codecs);
  }

  /** Resolved late, because a class may hold itself. */
  protected get fields(): ClassFields {
    this.#fields ??= new ClassFields(this.#declared, this.codecs);
    return this.#fields;
  }

  abstract write(output: Output, value: unknown): void;

  /** Reads instances with this class's fields. `named` asks for `$class` to be set. */
  abstract planInstance(definition: Definition, named: boolean): InstanceReader;

  /** Whether a class that the schema lacks may be a subclass of this one. */
  protected abstract mayBeSubclass(definition: Definition): boolean;

  read(input: Input, _holder?: object, key?: unknown): unknown {
    const tag = input.readTag();
    const object = kindOf(tag) === "an object" ? input.objectAfter(tag, this) : undefined;
    return object ?? this.#readUnusual(input, tag, key);
  }

  #readUnusual(input: Input, tag: number, key: unknown): unknown {
    if (tag === NULL) return null;
    if (tag === REFERENCE) return input.readReference(this, key);
    const value = this.readOther(input, tag);
    return value === OTHER_CLASS ? this.#readMisfit(input, input.tagPosition, key, `a ${this.shape.className}`) : value;
  }

  erases(property: unknown): boolean {
    return this.fields.isErased(property);
  }

  plan(definition: Definition): InstanceReader {
    const codec = this.findCodec(definition.className);
    const isUnknown = codec === this && definition.className !== this.shape.className;
    if (codec === undefined || (isUnknown && !this.mayBeSubclass(definition))) return skipOtherClass;
    if (codec instanceof ClassCodec)
      return codec.planInstance(definition, definition.className !== this.shape.className);
    return definition.readerFor(this.codecs.unknown as Codec & Planner);
  }

  adopt(type: unknown, value: unknown): unknown {
    if (!(type instanceof ClassCodec) || this.#subclass(type.shape.className) !== type) return undefined;
    return type.named(value);
  }

  /** Marks an instance of this class that is also reached where another is declared. */
  named(instance: unknown): unknown {
    (instance as { $class?: string }).$class ??= this.shape.className;
    return instance;
  }

  protected readOther(_input: Input, _tag: number): unknown {
    return OTHER_CLASS;
  }

  /** The codec of a subclass. One that this side has never heard of has at least the declared fields. */
  protected findCodec(className: string): Codec | undefined {
    return this.#subclass(className) ?? (this.codecs.named(className) === undefined ? this : undefined);
  }

  protected codecFor(className: string): Codec {
    const codec = this.findCodec(className);
    if (codec === undefined) throw new Fault(`expected a ${this.shape.className}, got a ${clip(className)}`);
    return codec;
  }

  #subclass(className: string): Codec | undefined {
    if (className === this.shape.className) return this;
    let codec = this.#subclasses.get(className);
    if (codec === undefined) {
      const shape = this.codecs.schema.subtype(this.#declared, className);
      if (shape === undefined) return undefined;
      codec = this.codecs.of(shape);
      this.#subclasses.set(className, codec);
    }
    return codec;
  }
}
