import type { EnumShape } from "../../../schema/shape.js";
import { Fault, misfit } from "../../fault.js";
import * as Tag from "../stream/tags.js";
import type { Codec, Codecs } from "./codec.js";
import { formCodec } from "./scalars.js";

const MAX_LEARNED = 1024;
const MAX_LEARNED_LENGTH = 256;
const MAX_LISTED = 8;

/**
 * A constant is sent by name. Java sends the ordinal in a field, and the name elsewhere. A name that only a newer
 * peer has is read too. It may then be sent on, while a typo is refused.
 */
export function enumCodec(shape: EnumShape, codecs: Codecs): Codec {
  const { className, constants } = shape;
  const declared = new Set<unknown>(constants);
  const learned = new Set<unknown>();
  return formCodec(shape, codecs, {
    expected: `a ${className}`,
    type: className,
    read(input, tag) {
      if (Tag.isInt(tag)) {
        const ordinal = input.intAfter(tag);
        if (ordinal >= 0 && ordinal < constants.length) return constants[ordinal];
        throw new Fault(`${className} has no constant with the ordinal ${ordinal}; generate from the peer's newer API`);
      }
      if (!Tag.isString(tag)) return undefined;
      const name = input.nameAfter(tag);
      if (!declared.has(name) && name.length <= MAX_LEARNED_LENGTH) {
        learned.delete(name);
        if (learned.add(name).size > MAX_LEARNED) learned.delete(learned.values().next().value);
      }
      return name;
    },
    write(output, value) {
      if (declared.has(value) || learned.has(value)) return output.writeString(value as string);
      const more = constants.length > MAX_LISTED ? ", …" : "";
      throw misfit(`a ${className} (${constants.slice(0, MAX_LISTED).join(", ")}${more})`, value);
    },
  });
}
