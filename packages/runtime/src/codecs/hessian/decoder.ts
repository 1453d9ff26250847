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
import { END, kindOf, NULL } from "./stream/tags.js";
import { unexpected } from "./stream/unexpected.js";
import type { Codecs } from "./types/codec.js";
import { codecsOf } from "./types/schema-codecs.js";

/** Reads Hessian 2 streams. */
export class Decoder implements Contract {
  schema: Schema = new Schema({});
  readonly #input: Input;
  readonly #limits: Limits;
  #lastCodecs: Codecs | undefined;

  constructor(limits: Limits) {
    this.#input = new Input(limits);
    this.#limits = limits;
  }

  get done(): boolean {
    return this.#input.position >= this.#input.end;
  }

  get position(): number {
    return this.#input.position;
  }

  set position(position: number) {
    this.#input.position = position;
    this.#release(undefined);
  }

  #codecs(): Codecs {
    if (this.#lastCodecs?.schema !== this.schema) this.#lastCodecs = codecsOf(this.schema);
    return this.#lastCodecs;
  }

  begin(schema: Schema, buffer: Buffer, start: number, end: number): void {
    this.schema = schema;
    this.#input.begin(buffer, start, end);
  }

  readInt(): number {
    try {
      return this.#input.readInt();
    } catch (thrown) {
      throw malformed(thrown, "body");
    }
  }

  readString(): string | null {
    try {
      const tag = this.#input.readByte();
      return tag === NULL ? null : this.#input.nameAfter(tag);
    } catch (thrown) {
      throw malformed(thrown, "body");
    }
  }

  readValue(shape: Shape, name: string): unknown {
    try {
      return this.#release(this.#codecs().of(shape).read(this.#input));
    } catch (thrown) {
      throw malformed(thrown, name);
    }
  }

  readAttachments(): Attachments {
    const input = this.#input;
    const attachments: Attachments = {};
    try {
      const tag = input.readTag();
      if (tag === NULL) return attachments;
      if (kindOf(tag) !== "a map") throw unexpected("a map", tag);
      input.typeAfter(tag);
      input.enter(this, attachments);
      while (!input.skip(END)) {
        const key = this.#readAttachment();
        try {
          const value = this.#readAttachment();
          if (typeof key === "string" && value !== undefined) setProperty(attachments, key, value);
        } catch (thrown) {
          throw inEntry(thrown, key);
        }
      }
      input.leave();
      return this.#release(attachments);
    } catch (thrown) {
      throw malformed(thrown, "attachments");
    }
  }

  readException(): Error {
    try {
      const error = this.#codecs().throwable.read(this.#input);
      if (!isError(error)) throw new Fault("expected an exception, got none");
      return this.#release(error);
    } catch (thrown) {
      throw malformed(thrown, "exception");
    }
  }

  #readAttachment(): string | Uint8Array | undefined {
    const input = this.#input;
    const tag = input.readByte();
    if (kindOf(tag) === "a string") return input.nameAfter(tag);
    input.position--;
    return attachmentOf(this.#codecs().unknown.read(input), this.#limits, input);
  }

  /** Lets go of a stream's values after the last of them, so that an idle decoder does not keep them alive. */
  #release<T>(value: T): T {
    if (this.done) this.#input.clearTables();
    return value;
  }
}

function malformed(thrown: unknown, root: string): Error {
  return report(thrown, root, "internal");
}
