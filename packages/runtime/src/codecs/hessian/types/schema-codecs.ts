import { isPrimitive } from "../../../schema/class-names.js";
import { ENUM_SET, JODA, OBJECT } from "../../../schema/jdk-types.js";
import type { Schema } from "../../../schema/schema.js";
import type { ObjectShape, ScalarShape, Shape } from "../../../schema/shape.js";
import { NULL } from "../stream/tags.js";
import type { Codec, Codecs } from "./codec.js";
import { enumCodec } from "./enum.js";
import { EnumSetCodec } from "./enum-set.js";
import { ExceptionCodec } from "./exception.js";
import { timeCodec } from "./java-time.js";
import { bigDecimalCodec, bigIntegerCodec, DateCodec, localeCodec, uuidCodec } from "./jdk-values.js";
import { jodaCodec } from "./joda.js";
import { ListCodec } from "./list.js";
import { MapCodec } from "./map.js";
import { misfitReader } from "./misfit.js";
import { ObjectCodec } from "./object.js";
import * as primitives from "./primitives.js";
import { UnknownCodec, unsuppliedCodec } from "./unknown.js";
import { ValueObjectCodec } from "./value-object.js";

const ANY_CLASS: ObjectShape = {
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
const memo = new WeakMap<Schema, Codecs>();

export function codecsOf(schema: Schema): Codecs {
  let codecs = memo.get(schema);
  if (codecs === undefined) {
    codecs = new SchemaCodecs(schema);
    memo.set(schema, codecs);
  }
  return codecs;
}

class SchemaCodecs implements Codecs {
  readonly schema: Schema;
  readonly unknown: UnknownCodec;
  readonly throwable: Codec;
  readonly #byShape = new Map<Shape, Codec>();
  readonly #byName = new Map<string, Codec>();

  constructor(schema: Schema) {
    this.schema = schema;
    this.unknown = new UnknownCodec(this, new ObjectCodec(ANY_CLASS, this));
    this.throwable = this.of(schema.resolve("java.lang.Throwable"));
  }

  of(shape: Shape): Codec {
    let codec = this.#byShape.get(shape);
    if (codec === undefined) {
      codec = this.#share(shape) ?? this.#build(shape);
      if (codec instanceof ValueObjectCodec) codec.readMisfit = misfitReader(shape, this);
      this.#byShape.set(shape, codec);
    }
    return codec;
  }

  named(className: string): Codec | undefined {
    let codec = this.#byName.get(className);
    if (codec === undefined) {
      const shape = this.schema.find(className);
      if (shape === undefined) return undefined;
      codec = this.of(shape);
      this.#byName.set(className, codec);
    }
    return codec;
  }

  /** References are matched by codec, so `Item` and `Item!` must have the same one, as must `Long` and `java.lang.Long`. */
  #share({ signature, className }: Shape): Codec | undefined {
    const plain = /[<[?]/.test(signature) ? signature.replace(/!$/, "") : className;
    return plain === signature ? undefined : this.of(this.schema.resolve(plain));
  }

  #build(shape: Shape): Codec {
    switch (shape.kind) {
      case "scalar":
        return this.#buildScalar(shape);
      case "list":
        return shape.implementation === ENUM_SET ? new EnumSetCodec(shape, this) : new ListCodec(shape, this);
      case "map":
        return new MapCodec(shape, this);
      case "enum":
        return enumCodec(shape, this);
      case "object":
        return shape.exception ? new ExceptionCodec(shape, this) : new ObjectCodec(shape, this);
      case "unknown":
        return /^javax?\./.test(shape.className) ? this.unknown : unsuppliedCodec(shape, this.unknown);
    }
  }

  #buildScalar(shape: ScalarShape): Codec {
    const { scalar, className } = shape;
    if (className.startsWith(JODA)) return jodaCodec(shape, this);
    const other = misfitReader(shape, this);
    const primitive = isPrimitive(className);
    const zero = primitive ? 0 : null;
    switch (scalar) {
      case "void":
        return {
          read: (input) => {
            this.unknown.read(input);
            return primitive ? undefined : null;
          },
          write: (output) => output.writeTag(NULL),
        };
      case "boolean":
        return primitives.booleanCodec(primitive ? false : null, other);
      case "byte":
        return primitives.integerCodec("a byte", 8, zero, other);
      case "short":
        return primitives.integerCodec("a short", 16, zero, other);
      case "int":
        return primitives.integerCodec("an int", 32, zero, other);
      case "long":
        return primitives.longCodec(this.schema.long, primitive, other);
      case "float":
        return primitives.floatCodec(zero, other);
      case "double":
        return primitives.doubleCodec(zero, other);
      case "char":
        return primitives.charCodec(primitive ? "\0" : null, other);
      case "string":
      case "chars":
        return primitives.stringCodec(other);
      case "bytes":
        return primitives.bytesCodec(other);
      case "bigDecimal":
        return bigDecimalCodec(this);
      case "bigInteger":
        return bigIntegerCodec(this);
      case "uuid":
        return uuidCodec(this);
      case "locale":
        return localeCodec(this);
      case "date":
      case "sqlDate":
      case "sqlTime":
      case "sqlTimestamp":
        return new DateCodec(className, this);
      default:
        return timeCodec(scalar, className, this);
    }
  }
}
