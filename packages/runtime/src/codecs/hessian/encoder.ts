import { isUint8Array } from "node:util/types";
import type { Attachments } from "../../core/invoker.js";
import type { Limits } from "../../core/limits.js";
import type { Service } from "../../core/service.js";
import type { Schema } from "../../schema/schema.js";
import type { Shape } from "../../schema/shape.js";
import { AllowList } from "../allow-list.js";
import { inEntry, misfit, report } from "../fault.js";
import type { Encoder as Contract } from "../serialization.js";
import { Output } from "./stream/output.js";
import { END, MAP, NULL } from "./stream/tags.js";
import { type Codecs, writeTo } from "./types/codec.js";
import { codecsOf } from "./types/schema-codecs.js";

/** Writes Hessian 2 streams. */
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

  writeNull(): void {
    try {
      this.#output.writeTag(NULL);
    } catch (thrown) {
      throw refusal(thrown, "body");
    }
  }

  writeInt(value: number): void {
    try {
      this.#output.writeInt(value);
    } catch (thrown) {
      throw refusal(thrown, "body");
    }
  }

  writeString(text: string): void {
    try {
      this.#output.writeString(text);
    } catch (thrown) {
      throw refusal(thrown, "body");
    }
  }

  /** Appends bytes that were encoded earlier. Unless they end the stream, they may hold no list, map or object. */
  writeEncoded(bytes: Uint8Array): void {
    try {
      this.#output.writeEncoded(bytes);
    } catch (thrown) {
      throw refusal(thrown, "body");
    }
  }

  writeValue(shape: Shape, value: unknown, name: string): void {
    try {
      writeTo(this.#output, (this.#codecs as Codecs).of(shape), shape.nullable, value);
      this.#output.checkSize();
    } catch (thrown) {
      throw refusal(thrown, name);
    }
  }

  writeAttachments(attachments: Readonly<Attachments>): void {
    const output = this.#output;
    try {
      output.enterUnshared();
      output.writeTag(MAP);
      for (const key of Object.keys(attachments)) {
        const value = attachments[key];
        if (value === undefined) continue;
        output.writeString(key);
        if (typeof value === "string") output.writeString(value);
        else if (isUint8Array(value)) output.writeBytes(value);
        else throw inEntry(misfit("a string or a Uint8Array", value), key);
      }
      output.writeTag(END);
      output.leaveUnshared();
    } catch (thrown) {
      throw refusal(thrown, "attachments");
    }
  }

  writeException(error: Error, declared: readonly string[], service?: Service): void {
    const { throwable } = this.#codecs as Codecs;
    const output = this.#output;
    try {
      output.allowsException = (className) => this.#allowList.allows(className, declared, service);
      throwable.write(output, error);
      output.allowsException = undefined;
      output.checkSize();
    } catch (thrown) {
      throw refusal(thrown, "exception");
    }
  }

  finish(): Buffer {
    try {
      return this.#output.finish();
    } catch (thrown) {
      throw refusal(thrown, "body");
    }
  }
}

function refusal(thrown: unknown, root: string): Error {
  return report(thrown, root, "invalid_argument");
}
