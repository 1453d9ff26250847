import type { Definition, InstanceReader } from "../stream/input.js";
import type { Codec } from "./codec.js";
import { STRING } from "./primitives.js";
import { Form, invalidValue, ValueObjectCodec } from "./value-object.js";

/** A class whose one field is a string, which is also its value in TypeScript. */
export interface TextClass {
  readonly className: string;
  readonly field: string;
  /** What an error says was expected. */
  readonly expected: string;
  /** Whether the same few strings come in every message. */
  readonly recurs: boolean;
  /** The value of a string that has arrived; undefined if it is not valid. */
  accept(text: string): string | undefined;
  /** The string to send. It throws if the value does not fit. */
  spell(value: unknown): string;
}

/** Enums and decimals fill business data, so they are spared the general way through a list of parts. */
export class TextObjectCodec extends ValueObjectCodec {
  readonly #type: TextClass;

  constructor(type: TextClass, unknown: Codec) {
    const { className, field, expected, accept, spell } = type;
    const form = new Form(className, { [field]: STRING }, ([text]: [string?]) =>
      typeof text === "string" ? accept(text) : undefined,
    );
    super(expected, unknown, [form], (output, value) => {
      const text = spell(value);
      output.writeLeafStart(form.layout);
      output.writeString(text);
    });
    this.#type = type;
  }

  override plan(definition: Definition): InstanceReader {
    const { className, field, recurs, accept } = this.#type;
    const { fieldNames } = definition;
    const general = super.plan(definition);
    if (definition.className !== className || fieldNames.length !== 1 || fieldNames[0] !== field) return general;
    return (input) => {
      const tag = input.readByte();
      if (tag >= 0x20) {
        input.position--;
        return general(input);
      }
      const value = accept(recurs ? input.nameAfter(tag) : input.stringAfter(tag));
      if (value === undefined) throw invalidValue(className);
      input.passOver(this, value);
      return value;
    };
  }
}
