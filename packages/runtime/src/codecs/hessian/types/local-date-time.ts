/**
 * A `LocalDateTime` is three objects on the wire, and the commonest of the `java.time` values. Its two parts are moved
 * as numbers here, and never become strings of their own.
 */
import { misfit } from "../../fault.js";
import * as iso from "../../iso-8601.js";
import type { Definition, Input, InstanceReader } from "../stream/input.js";
import type { ClassLayout, Output } from "../stream/output.js";
import type { Codec } from "./codec.js";
import { integerCodec } from "./primitives.js";
import { type Form, invalidValue, ValueObjectCodec } from "./value-object.js";

const INT = integerCodec("an int", 32, 0);

/** The date or the time. */
class Part<Fields extends number[]> {
  readonly #codec: ValueObjectCodec;
  readonly #layout: ClassLayout;
  readonly #parse: (text: string) => Fields | undefined;

  constructor(codec: Codec | undefined, parse: (text: string) => Fields | undefined) {
    this.#codec = codec as ValueObjectCodec;
    this.#layout = (this.#codec.forms[0] as Form).layout;
    this.#parse = parse;
  }

  read(input: Input): Fields | undefined {
    const places = input.readStartOf(this.#layout);
    if (places === undefined) return this.#parse((this.#codec.read(input) as string | null) ?? "");
    input.passOver();
    const fields = new Array<number>(4);
    let at = input.readSmallInts(fields, places);
    for (; at < places.length; at++) fields[places[at] as number] = INT.read(input) as number;
    return fields as Fields;
  }

  write(output: Output, fields: Fields): void {
    output.writeLeafStart(this.#layout);
    for (let at = 0; at < fields.length; at++) output.writeInt(fields[at] as number);
  }
}

export class LocalDateTimeCodec extends ValueObjectCodec {
  readonly #layout: ClassLayout;
  readonly #date: Part<iso.DateFields>;
  readonly #time: Part<iso.TimeFields>;

  /** The first of `forms` is the handle, with a date and a time. */
  constructor(unknown: Codec, forms: readonly [Form, ...Form[]], example: string) {
    const [{ layout, codecs }] = forms;
    const date = new Part(codecs[0], iso.parseDate);
    const time = new Part(codecs[1], iso.parseTime);
    super("a java.time.LocalDateTime", unknown, forms, (output, value) => {
      const parts = typeof value === "string" ? iso.parseDateTime(value) : undefined;
      if (parts === undefined) throw misfit(`a java.time.LocalDateTime such as "${example}"`, value);
      output.enterUnshared();
      output.writeObjectStart(layout);
      date.write(output, parts[0]);
      time.write(output, parts[1]);
      output.leaveUnshared();
    });
    this.#layout = layout;
    this.#date = date;
    this.#time = time;
  }

  override read(input: Input, holder?: object, key?: unknown): unknown {
    const places = input.readStartOf(this.#layout);
    return places === undefined ? super.read(input, holder, key) : this.#readParts(input, places);
  }

  override plan(definition: Definition): InstanceReader {
    const places = definition.placesOf(this.#layout);
    return places === undefined ? super.plan(definition) : (input) => this.#readParts(input, places);
  }

  #readParts(input: Input, places: readonly number[]): string {
    const slot = input.enter(this, undefined);
    const isDateFirst = places[0] === 0;
    const first = isDateFirst ? this.#date.read(input) : undefined;
    const time = this.#time.read(input);
    const date = isDateFirst ? first : this.#date.read(input);
    const text = date && time && iso.formatDateTime(date, time);
    if (text === undefined) throw invalidValue(this.#layout.className);
    input.settle(slot, this, text);
    input.leave();
    return text;
  }
}
