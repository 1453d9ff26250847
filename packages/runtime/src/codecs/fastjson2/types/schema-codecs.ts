import { JODA } from "../../../schema/jdk-types.js";
import type { Schema } from "../../../schema/schema.js";
import type { Shape } from "../../../schema/shape.js";
import { ANY_CLASS, CodecTable, perSchema } from "../../codec-table.js";
import type { Codec, Codecs } from "./codec.js";
import { enumCodec } from "./enum.js";
import { ExceptionCodec } from "./exception.js";
import { jodaCodec } from "./joda.js";
import { ListCodec } from "./list.js";
import { MapCodec } from "./map.js";
import { ObjectCodec } from "./object.js";
import { scalarCodec } from "./scalars.js";
import { UnknownCodec, unsuppliedCodec } from "./unknown.js";

export const codecsOf: (schema: Schema) => Codecs = perSchema((schema) => new SchemaCodecs(schema));

class SchemaCodecs extends CodecTable<Codec> implements Codecs {
  readonly unknown: UnknownCodec = new UnknownCodec(this, new ObjectCodec(ANY_CLASS, this));
  readonly throwable = this.of(this.schema.resolve("java.lang.Throwable"));

  protected build(shape: Shape): Codec {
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
        return new (shape.exception ? ExceptionCodec : ObjectCodec)(shape, this);
      case "unknown":
        return /^javax?\./.test(shape.className) ? this.unknown : unsuppliedCodec(shape, this.unknown);
    }
  }
}
