import type { Attachments } from "../../core/invoker.js";
import type { Limits } from "../../core/limits.js";
import type { Service } from "../../core/service.js";
import type { Schema } from "../../schema/schema.js";
import type { Shape } from "../../schema/shape.js";
import { isUint8Array } from "../../v8/realms.js";
import { AllowList } from "../allow-list.js";
import { inEntry, misfit, report } from "../fault.js";
import type { Encoder as Contract } from "../serialization.js";
import { Output } from "./stream/output.js";
import { BINARY, END, OBJECT } from "./stream/tags.js";
import { type Codecs, writeTo } from "./types/codec.js";
import { codecsOf } from "./types/schema-codecs.js";

/** Writes bodies as Dubbo's `FastJson2ObjectOutput` does: each value is a length of four bytes, and then JSONB. */
export class Encoder implements Contract {
  readonly #output: Output;
  readonly #allowList = new AllowList();
  #codecs: Codecs | undefined;

  constructor(limits: Limits) {
    this.#output = new Output(limits);
  }

  begin(schema: Schema, headerBytes = 0): void {
    if (this.#codecs?.schema !== schema) this.#codecs = codecsOf(schema);
    this.#output.begin(headerBytes);
  }

  writeInt(value: number): void {
    this.#write("body", (output) => output.writeInt(value));
  }

  writeString(text: string): void {
    this.#write("body", (output) => output.writeString(text));
  }

  writeEncoded(bytes: Uint8Array): void {
    try {
      this.#output.writeRaw(bytes);
    } catch (thrown) {
      throw report(thrown, "body", "invalid_argument");
    }
  }

  writeValue(shape: Shape, value: unknown, name: string): void {
    const output = this.#output;
    try {
      output.beginValue();
      const codec = (this.#codecs as Codecs).of(shape);
      writeTo(output, codec, shape.nullable, value, undefined, undefined, shape.kind === "scalar");
      output.endValue();
    } catch (thrown) {
      throw report(thrown, name, "invalid_argument");
    }
  }

  writeAttachments(attachments: Readonly<Attachments>): void {
    this.#write("attachments", (output) => {
      output.writeByte(OBJECT);
      for (const key of Object.keys(attachments)) {
        const value = attachments[key];
        if (value === undefined) continue;
        output.writeString(key);
        if (typeof value === "string") output.writeString(value);
        else if (isUint8Array(value)) output.writeBinary(BINARY, value);
        else throw inEntry(misfit("a string or a Uint8Array", value), key);
      }
      output.writeByte(END);
    });
  }

  writeException(error: Error, declared: readonly string[], service?: Service): void {
    this.#write("exception", (output) => {
      output.allowsException = (className) => this.#allowList.allows(className, declared, service);
      (this.#codecs as Codecs).throwable.write(output, error);
    });
  }

  finish(): Buffer {
    try {
      return this.#output.finish();
    } catch (thrown) {
      throw report(thrown, "body", "invalid_argument");
    }
  }

  #write(name: string, write: (output: Output) => void): void {
    try {
      this.#output.beginValue();
      write(this.#output);
      this.#output.endValue();
    } catch (thrown) {
      throw report(thrown, name, "invalid_argument");
    }
  }
}
