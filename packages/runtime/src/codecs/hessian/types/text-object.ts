import type { Definition, Input, InstanceReader } from "../stream/input.js";
import type { ClassLayout, Output } from "../stream/output.js";
import type { Codec } from "./codec.js";
import { STRING } from "./primitives.js";
import { Form, ValueObjectCodec } from "./value-object.js";

/** A class whose one field is a string, which is also its value in TypeScript. */
export interface TextClass {
  readonly className: string;
  readonly field: string;
  /** What an error says was expected. */
  readonly expected: string;
  /** Reads a short string, and gives what `accept` would. */
  usualAfter(input: Input, tag: number): string | undefined;
  /** Writes the string, and says so, if it is of the usual kind that needs no `spell`. */
  writeUsual?(output: Output, value: unknown): boolean;
  /** The value of a string that has arrived; undefined if it is not valid. */
  accept(text: string): string | undefined;
  /** The string to send. It throws if the value does not fit. */
  spell(value: unknown): string;
}

/** Enums and decimals fill business data, so they are spared the general way through a list of parts. */
export class TextObjectCodec extends ValueObjectCodec {
  readonly #type: TextClass;
  readonly #layout: ClassLayout;

  constructor(type: TextClass, unknown: Codec) {
    const { className, field, expected, accept, spell, writeUsual } = type;
    const form = new Form(className, { [field]: STRING }, ([text]: [string?]) =>
      typeof text === "string" ? accept(text) : undefined,
    );
    super(expected, unknown, [form], (output, value) => {
      output.writeLeafStart(form.layout);
      if (!writeUsual?.(output, value)) output.writeString(spell(value));
    });
    this.#type = type;
    this.#layout = form.layout;
  }

  override read(input: Input, holder?: object, key?: unknown): unknown {
    if (input.readStartOf(this.#layout) !== undefined) {
      const value = this.#readUsual(input);
      if (value !== undefined) return value;
      input.position = input.tagPosition;
    }
    return super.read(input, holder, key);
  }

  override plan(definition: Definition): InstanceReader {
    const general = super.plan(definition);
    if (definition.placesOf(this.#layout) === undefined) return general;
    return (input) => this.#readUsual(input) ?? general(input);
  }

  #readUsual(input: Input): string | undefined {
    const start = input.position;
    const tag = input.readByte();
    const value = tag < 0x20 ? this.#type.usualAfter(input, tag) : undefined;
    if (value === undefined) input.position = start;
    else input.passOver(this, value);
    return value;
  }
}
