import { isPrimitive } from "../../../schema/class-names.js";
import { ENUM_SET, JODA } from "../../../schema/jdk-types.js";
import type { Schema } from "../../../schema/schema.js";
import type { ScalarShape, Shape } from "../../../schema/shape.js";
import { ANY_CLASS, CodecTable, perSchema } from "../../codec-table.js";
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

export const codecsOf: (schema: Schema) => Codecs = perSchema((schema) => new SchemaCodecs(schema));

class SchemaCodecs extends CodecTable<Codec> implements Codecs {
  readonly unknown: UnknownCodec = new UnknownCodec(this, new ObjectCodec(ANY_CLASS, this));
  readonly throwable = this.of(this.schema.resolve("java.lang.Throwable"));

  named(className: string): Codec | undefined {
    const shape = this.find(className);
    return shape && this.of(shape);
  }

  protected build(shape: Shape): Codec {
    const codec = this.#codecOf(shape);
    if (codec instanceof ValueObjectCodec) codec.readMisfit = misfitReader(shape, this);
    return codec;
  }

  #codecOf(shape: Shape): Codec {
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
