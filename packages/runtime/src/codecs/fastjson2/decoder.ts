import type { Attachments } from "../../core/invoker.js";
import type { Limits } from "../../core/limits.js";
import { Schema } from "../../schema/schema.js";
import type { Shape } from "../../schema/shape.js";
import { isError } from "../../v8/realms.js";
import { setProperty } from "../../v8/set-property.js";
import { attachmentOf } from "../attachment-of.js";
import { Fault, inEntry, report } from "../fault.js";
import type { Decoder as Contract } from "../serialization.js";
import { Input } from "./stream/input.js";
import { unexpected } from "./stream/scalar-reader.js";
import * as Tag from "./stream/tags.js";
import type { Codecs } from "./types/codec.js";
import { codecsOf } from "./types/schema-codecs.js";

/** Reads bodies as Dubbo's `FastJson2ObjectInput` does. */
export class Decoder implements Contract {
  schema: Schema = new Schema({});
  readonly #limits: Limits;
  readonly #input: Input;
  #lastCodecs: Codecs | undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#input = new Input(limits);
  }

  get position(): number {
    return this.#input.position;
  }

  set position(position: number) {
    this.#input.position = position;
  }

  begin(schema: Schema, buffer: Buffer, start: number, end: number): void {
    this.schema = schema;
    this.#input.begin(buffer, start, end);
  }

  readInt(): number {
    return this.#read("body", readInt);
  }

  readString(): string | null {
    return this.#read("body", (input) => (input.skip(Tag.NULL) ? null : input.nameAfter(input.readByte())));
  }

  readValue(shape: Shape, name: string): unknown {
    const input = this.#input;
    try {
      input.beginValue();
      return input.endValue(this.#codecs().of(shape).read(input, undefined, undefined, true));
    } catch (thrown) {
      throw report(thrown, name, "internal");
    }
  }

  readAttachments(): Attachments {
    return this.#read("attachments", (input) => {
      const attachments: Attachments = {};
      const start = input.position;
      input.readType();
      const tag = input.readByte();
      if (tag === Tag.NULL) return attachments;
      if (tag !== Tag.OBJECT) throw unexpected("a map", tag);
      input.enter(start, this, attachments);
      while (!input.skip(Tag.END)) {
        const key = this.#readAttachment();
        try {
          const value = this.#readAttachment();
          if (typeof key === "string" && value !== undefined) setProperty(attachments, key, value);
        } catch (thrown) {
          throw inEntry(thrown, key);
        }
      }
      return attachments;
    });
  }

  readException(): Error {
    return this.#read("exception", (input) => {
      const error = this.#codecs().throwable.read(input, undefined, undefined, true);
      if (isError(error)) return error;
      throw new Fault("expected an exception, got none");
    });
  }

  #readAttachment(): string | Uint8Array | undefined {
    const input = this.#input;
    if (Tag.isString(input.peek())) return input.nameAfter(input.readByte());
    return attachmentOf(this.#codecs().unknown.read(input), this.#limits, input);
  }

  #codecs(): Codecs {
    if (this.#lastCodecs?.schema !== this.schema) this.#lastCodecs = codecsOf(this.schema);
    return this.#lastCodecs;
  }

  #read<T>(name: string, read: (input: Input) => T): T {
    try {
      this.#input.beginValue();
      return this.#input.endValue(read(this.#input));
    } catch (thrown) {
      throw report(thrown, name, "internal");
    }
  }
}

/** The kind of a reply is a byte. */
function readInt(input: Input): number {
  const tag = input.readByte();
  const value = input.integerAfter(tag);
  if (value === undefined) throw unexpected("an int", tag);
  return value;
}
