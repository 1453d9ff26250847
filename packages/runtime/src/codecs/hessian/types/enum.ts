import type { EnumShape } from "../../../schema/shape.js";
import { misfit } from "../../fault.js";
import type { Input } from "../stream/input.js";
import type { Codecs } from "./codec.js";
import { TextObjectCodec } from "./text-object.js";

const MAX_LEARNED = 1024;
const MAX_LEARNED_LENGTH = 256;
const MAX_LISTED = 8;

/** A constant that only a newer peer has is read as its name. It may then be sent on, while a typo is refused. */
export function enumCodec({ className, constants }: EnumShape, codecs: Codecs): TextObjectCodec {
  const declared = new Set<unknown>(constants);
  const learned = new Set<unknown>();
  const accept = (name: string): string => {
    if (!declared.has(name) && name.length <= MAX_LEARNED_LENGTH) {
      learned.delete(name);
      learned.add(name);
      if (learned.size > MAX_LEARNED) learned.delete(learned.values().next().value);
    }
    return name;
  };
  const spell = (value: unknown): string => {
    if (declared.has(value) || learned.has(value)) return value as string;
    const listed = constants.slice(0, MAX_LISTED).join(", ") + (constants.length > MAX_LISTED ? ", …" : "");
    throw misfit(`a ${className} (${listed})`, value);
  };
  const usualAfter = (input: Input, tag: number): string => accept(input.nameAfter(tag));
  const expected = `a ${className}`;
  return new TextObjectCodec({ className, field: "name", expected, usualAfter, accept, spell }, codecs.unknown);
}
