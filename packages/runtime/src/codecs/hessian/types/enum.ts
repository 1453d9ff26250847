import type { EnumShape } from "../../../schema/shape.js";
import { enumConstants } from "../../enum-constants.js";
import type { Input } from "../stream/input.js";
import type { Codecs } from "./codec.js";
import { TextObjectCodec } from "./text-object.js";

export function enumCodec(shape: EnumShape, codecs: Codecs): TextObjectCodec {
  const { className } = shape;
  const { accept, spell } = enumConstants(shape);
  const usualAfter = (input: Input, tag: number): string => accept(input.nameAfter(tag));
  const expected = `a ${className}`;
  return new TextObjectCodec({ className, field: "name", expected, usualAfter, accept, spell }, codecs.unknown);
}
