import { JODA, OBJECT } from "../../../schema/jdk-types.js";
import type { Schema } from "../../../schema/schema.js";
import type { ObjectShape, Shape } from "../../../schema/shape.js";
import type { Codec, Codecs } from "./codec.js";
import { enumCodec } from "./enum.js";
import { ExceptionCodec } from "./exception.js";
import { jodaCodec } from "./joda.js";
import { ListCodec } from "./list.js";
import { MapCodec } from "./map.js";
import { ObjectCodec } from "./object.js";
import { scalarCodec } from "./scalars.js";
import { UnknownCodec, unsuppliedCodec } from "./unknown.js";

/** A memo, so that every encoder and decoder shares the work of specialising for a schema. */
const memo = new WeakMap<Schema, Codecs>();

export function codecsOf(schema: Schema): Codecs {
  const codecs = memo.get(schema) ?? new SchemaCodecs(schema);
  memo.set(schema, codecs);
  return codecs;
}

class SchemaCodecs implements Codecs {
  readonly schema: Schema;
  readonly unknown: UnknownCodec;
  readonly throwable: Codec;
  readonly #byShape = new Map<Shape, Codec>();
  readonly #found = new Map<string, Shape>();

  constructor(schema: Schema) {
    const throwable = schema.resolve("java.lang.Throwable") as ObjectShape;
    const anyClass = { ...throwable, className: OBJECT, signature: OBJECT, exception: undefined };
    this.schema = schema;
    this.unknown = new UnknownCodec(this, new ObjectCodec(anyClass, this, -1));
    this.throwable = this.of(throwable);
  }

  of(shape: Shape): Codec {
    let codec = this.#byShape.get(shape);
    if (codec === undefined) {
      // References are matched by codec, so `Item` and `Item!` must have the same one.
      const { signature, className } = shape;
      const plain = /[<[?]/.test(signature) ? signature.replace(/!$/, "") : className;
      codec = plain === signature ? this.#build(shape) : this.of(this.schema.resolve(plain));
      this.#byShape.set(shape, codec);
    }
    return codec;
  }

  find(className: string): Shape | undefined {
    const shape = this.#found.get(className) ?? this.schema.find(className);
    if (shape !== undefined) this.#found.set(className, shape);
    return shape;
  }

  #build(shape: Shape): Codec {
    switch (shape.kind) {
      case "scalar": {
        const codec = scalarCodec(shape, this);
        return shape.className.startsWith(JODA) ? jodaCodec(shape, this, codec) : codec;
      }
      case "list":
        return new ListCodec(shape, this);
      case "map":
        return new MapCodec(shape, this);
      case "enum":
        return enumCodec(shape, this);
      case "object":
        return new (shape.exception ? ExceptionCodec : ObjectCodec)(shape, this, this.#byShape.size);
      case "unknown":
        return /^javax?\./.test(shape.className) ? this.unknown : unsuppliedCodec(shape, this.unknown);
    }
  }
}
