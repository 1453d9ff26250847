import type { Attachments } from "../../core/invoker.js";
import type { Limits } from "../../core/limits.js";
import { JavaException } from "../../schema/java-exception.js";
import { Schema } from "../../schema/schema.js";
import type { Shape } from "../../schema/shape.js";
import { setProperty } from "../../v8/set-property.js";
import { attachmentOf } from "../attachment-of.js";
import type { Allowance } from "../expansion.js";
import { jsonAllowance } from "../json/json-cost.js";
import { JsonError } from "../json/json-error.js";
import { JsonReader } from "../json/json-reader.js";
import { numberLiteral, parseJson } from "../json/parse-json.js";
import { defineProperty, hasProperties, type Properties } from "../properties.js";
import type { Decoder as Contract } from "../serialization.js";
import { formatFrames } from "../stack-trace.js";
import { failure } from "./failure.js";
import { resolveReferences } from "./references.js";

const NEWLINE = 0x0a;
const MAX_CAUSES = 16;

/** Reads bodies as Dubbo's `FastJsonObjectInput` does: each value is a line of JSON. */
export class Decoder implements Contract {
  schema: Schema = new Schema({});
  position = 0;
  readonly #limits: Limits;
  readonly #readers = new WeakMap<Schema, JsonReader>();
  #body: Buffer = Buffer.alloc(0);
  #allowance: Allowance;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#allowance = jsonAllowance(limits);
  }

  begin(schema: Schema, buffer: Buffer, start: number, end: number): void {
    this.schema = schema;
    this.position = start;
    this.#body = buffer.subarray(0, end);
    this.#allowance = jsonAllowance(this.#limits);
  }

  readInt(): number {
    return this.readValue(this.schema.resolve("int"), "body") as number;
  }

  readString(): string | null {
    return this.readValue(this.schema.resolve("String"), "body") as string | null;
  }

  readValue(shape: Shape, name: string): unknown {
    return this.#read(name, (json) => this.#convert(resolveReferences(json, this.#limits), shape));
  }

  readAttachments(): Attachments {
    return this.#read("attachments", (json) => {
      if (json !== null && !hasProperties(json)) throw new JsonError("expected a map");
      const attachments: Attachments = {};
      for (const [key, sent] of Object.entries(json ?? {})) {
        const value = numberLiteral(sent) ?? attachmentOf(this.#convert(sent, this.schema.resolve("?")), this.#limits);
        if (value !== undefined) setProperty(attachments, key, value);
      }
      return attachments;
    });
  }

  readException(): Error {
    return this.#read("exception", (json) => {
      if (!hasProperties(json)) throw new JsonError("expected an exception");
      return this.#exception(json, 0);
    });
  }

  #exception(json: Properties, depth: number): Error {
    const $class = [json.$class, json["@type"]].find((name) => typeof name === "string") ?? JavaException.className;
    const fields = hasProperties(json.$fields) ? json.$fields : json;
    const shape = this.schema.find($class);
    const known = shape?.kind === "object" && shape.exception !== undefined;
    const message = typeof fields.message === "string" ? fields.message : undefined;
    const error = known ? (this.#convert(fields, shape) as Error) : new JavaException(message, { $class });
    if (hasProperties(json.cause) && !("$ref" in json.cause) && depth < MAX_CAUSES) {
      defineProperty(error, "cause", this.#exception(json.cause, depth + 1), false);
    }
    const sent = Array.isArray(json.stackTrace) ? json.stackTrace.filter(hasProperties) : [];
    const frames = sent.map((frame) => ({ ...frame, declaringClass: frame.className }));
    // Nothing is shared here, so the text is no longer than the message.
    const trace = formatFrames(frames, { spend() {} });
    defineProperty(error, "stack", `${$class}${message ? `: ${message}` : ""}${trace}`, false);
    return error;
  }

  #convert(json: unknown, shape: Shape): unknown {
    const reader = this.#readers.get(this.schema) ?? new JsonReader(this.schema, this.#limits);
    this.#readers.set(this.schema, reader);
    return reader.convert(json, shape, "", this.#allowance);
  }

  #read<T>(name: string, convert: (json: unknown) => T): T {
    const body = this.#body;
    const found = body.indexOf(NEWLINE, this.position);
    const line = body.toString("utf8", this.position, found < 0 ? body.length : found);
    this.position = found < 0 ? body.length : found + 1;
    try {
      if (line.trim() === "") throw new JsonError("the message ends before this value");
      return convert(parseJson(line, this.#limits.nestingDepth, this.#allowance));
    } catch (thrown) {
      throw failure(JsonError.within(thrown, name), "internal");
    }
  }
}
