import type { ObjectShape } from "../../../schema/shape.js";
import { clip, Fault, unexpected } from "../stream/fault.js";
import type { Definition, Input, InstanceReader, Planner } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { kindOf, NULL, REFERENCE } from "../stream/tags.js";
import { ClassFields } from "./class-fields.js";
import type { Codec, Codecs } from "./codec.js";

/** What plain objects and exceptions share: declared fields, and subclasses in place of the declared class. */
export abstract class ClassCodec implements Codec, Planner {
  readonly shape: Omit<ObjectShape, "fields" | "shadowed">;
  protected readonly codecs: Codecs;
  readonly #declared: ObjectShape;
  readonly #subclasses = new Map<string, Codec>();
  #fields: ClassFields | undefined;

  constructor(shape: ObjectShape, codecs: Codecs) {
    // A copy without the accessors, which make every property of a shape slow to read.
    const { kind, className, signature, nullable, abstract, record, exception } = shape;
    this.shape = { kind, className, signature, nullable, abstract, record, exception };
    this.#declared = shape;
    this.codecs = codecs;
  }

  /** Resolved late, because a class may hold itself. */
  protected get fields(): ClassFields {
    this.#fields ??= new ClassFields(this.#declared, this.codecs);
    return this.#fields;
  }

  abstract write(output: Output, value: unknown): void;

  /** Reads instances with this class's fields. `named` asks for `$class` to be set. */
  abstract planInstance(definition: Definition, named: boolean): InstanceReader;

  read(input: Input): unknown {
    const tag = input.readTag();
    if (kindOf(tag) === "an object") return input.objectAfter(tag, this);
    if (tag === NULL) return null;
    return tag === REFERENCE ? input.readReference(this) : this.readOther(input, tag);
  }

  plan(definition: Definition): InstanceReader {
    const codec = this.codecFor(definition.className);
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

  protected readOther(_input: Input, tag: number): unknown {
    throw unexpected(`a ${this.shape.className}`, tag);
  }

  /** The codec of a subclass. One that this side has never heard of has at least the declared fields. */
  protected codecFor(className: string): Codec {
    const codec = this.#subclass(className);
    if (codec === undefined && this.codecs.named(className) !== undefined) {
      throw new Fault(`expected a ${this.shape.className}, got a ${clip(className)}`);
    }
    return codec ?? this;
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
