import { OBJECT } from "../schema/jdk-types.js";
import type { Schema } from "../schema/schema.js";
import type { ObjectShape, Shape } from "../schema/shape.js";

/** Stands for the classes that the schema lacks. */
export const ANY_CLASS: ObjectShape = {
  kind: "object",
  className: OBJECT,
  signature: OBJECT,
  nullable: true,
  fields: [],
  shadowed: [],
  abstract: false,
  record: false,
  exception: undefined,
};

/** A memo, so that every encoder and decoder shares the work of specialising for a schema. */
export function perSchema<T>(make: (schema: Schema) => T): (schema: Schema) => T {
  const memo = new WeakMap<Schema, T>();
  return (schema) => memo.get(schema) ?? (memo.set(schema, make(schema)).get(schema) as T);
}

/** One serialization's codecs for the types of one schema, each built when it is first asked for. */
export abstract class CodecTable<Codec> {
  readonly schema: Schema;
  readonly #byShape = new Map<Shape, Codec>();
  readonly #found = new Map<string, Shape>();

  constructor(schema: Schema) {
    this.schema = schema;
  }

  protected abstract build(shape: Shape): Codec;

  of(shape: Shape): Codec {
    let codec = this.#byShape.get(shape);
    if (codec === undefined) {
      // References are matched by codec, so `Item` and `Item!` must have the same one, as must `Long` and `java.lang.Long`.
      const { signature, className } = shape;
      const plain = /[<[?]/.test(signature) ? signature.replace(/!$/, "") : className;
      codec = plain === signature ? this.build(shape) : this.of(this.schema.resolve(plain));
      this.#byShape.set(shape, codec);
    }
    return codec;
  }

  find(className: string): Shape | undefined {
    const known = this.#found.get(className);
    const shape = known ?? this.schema.find(className);
    if (shape !== known) this.#found.set(className, shape as Shape);
    return shape;
  }
}
