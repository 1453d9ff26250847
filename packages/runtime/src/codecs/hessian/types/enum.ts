import type { EnumShape } from "../../../schema/shape.js";
import { misfit } from "../../fault.js";
import type { Codecs } from "./codec.js";
import { STRING } from "./primitives.js";
import { Form, ValueObjectCodec } from "./value-object.js";

const MAX_LEARNED = 1024;
const MAX_LEARNED_LENGTH = 256;
const MAX_LISTED = 8;

/** A constant that only a newer peer has is read as its name. It may then be sent on, while a typo is refused. */
export function enumCodec({ className, constants }: EnumShape, codecs: Codecs): ValueObjectCodec {
  const declared = new Set<unknown>(constants);
  const learned = new Set<unknown>();
  const form = new Form(className, { name: STRING }, ([name]: [string?]) => {
    if (typeof name === "string" && !declared.has(name) && name.length <= MAX_LEARNED_LENGTH) {
      learned.delete(name);
      learned.add(name);
      if (learned.size > MAX_LEARNED) learned.delete(learned.values().next().value);
    }
    return name;
  });
  return new ValueObjectCodec(`a ${className}`, codecs.unknown, [form], (output, value) => {
    if (!declared.has(value) && !learned.has(value)) {
      const listed = constants.slice(0, MAX_LISTED).join(", ") + (constants.length > MAX_LISTED ? ", …" : "");
      throw misfit(`a ${className} (${listed})`, value);
    }
    form.write(output, [value]);
  });
}
