import type { EnumShape } from "../../../schema/shape.js";
import { enumConstants } from "../../enum-constants.js";
import { Fault } from "../../fault.js";
import * as Tag from "../stream/tags.js";
import type { Codec, Codecs } from "./codec.js";
import { formCodec } from "./scalars.js";

/** A constant is sent by name. Java sends the ordinal in a field, and the name elsewhere. */
export function enumCodec(shape: EnumShape, codecs: Codecs): Codec {
  const { className, constants } = shape;
  const { accept, spell } = enumConstants(shape);
  return formCodec(shape, codecs, {
    expected: `a ${className}`,
    type: className,
    read(input, tag) {
      if (!Tag.isInt(tag)) return Tag.isString(tag) ? accept(input.nameAfter(tag)) : undefined;
      const ordinal = input.intAfter(tag);
      if (ordinal >= 0 && ordinal < constants.length) return constants[ordinal];
      throw new Fault(`${className} has no constant with the ordinal ${ordinal}; generate from the peer's newer API`);
    },
    write: (output, value) => output.writeString(spell(value)),
  });
}
