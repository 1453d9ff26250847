import type { Attachments } from "../../core/invoker.js";
import type { Limits } from "../../core/limits.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import { JavaException } from "../../schema/java-exception.js";
import { Schema } from "../../schema/schema.js";
import type { Shape } from "../../schema/shape.js";
import { isError } from "../../v8/realms.js";
import { AllowList } from "../allow-list.js";
import { JsonWriter } from "../json/json-writer.js";
import type { Encoder as Contract } from "../serialization.js";
import { parseFrames } from "../stack-trace.js";
import { failure } from "./failure.js";

const RUNTIME_EXCEPTION = "java.lang.RuntimeException";
const MAX_CAUSES = 16;

/** Writes bodies as Dubbo's `FastJsonObjectOutput` does: each value is a line of JSON. */
export class Encoder implements Contract {
  readonly #limits: Limits;
  readonly #allowList = new AllowList();
  readonly #writers = new WeakMap<Schema, JsonWriter>();
  #schema = new Schema({});
  #parts: Uint8Array[] = [];
  #bytes = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  begin(schema: Schema, headerBytes = 0): void {
    this.#schema = schema;
    this.#parts = [new Uint8Array(headerBytes)];
    this.#bytes = 0;
  }

  writeInt(value: number): void {
    this.#writeLine(String(value));
  }

  writeString(text: string): void {
    this.#writeLine(JSON.stringify(text));
  }

  writeEncoded(bytes: Uint8Array): void {
    const { payloadBytes } = this.#limits;
    this.#parts.push(bytes);
    this.#bytes += bytes.length;
    if (this.#bytes <= payloadBytes) return;
    throw new RpcError("resource_exhausted", `the message is larger than limits.payloadBytes (${payloadBytes})`);
  }

  writeValue(shape: Shape, value: unknown, name: string): void {
    this.#writeLine(this.#json(shape, value, name));
  }

  writeAttachments(attachments: Readonly<Attachments>): void {
    this.writeValue(this.#schema.resolve("java.util.Map<String, ?>"), attachments, "attachments");
  }

  writeException(error: Error): void {
    this.#writeLine(this.#exception(error, 0));
  }

  finish(): Buffer {
    return Buffer.concat(this.#parts.splice(0));
  }

  /** fastjson builds none but the JDK's commonest exceptions. `$class` keeps the true one for a dubbo-ts consumer. */
  #exception(error: Error, depth: number): string {
    const $class = error instanceof JavaException ? error.$class : undefined;
    const isKnown = $class?.startsWith("java.lang.") && this.#allowList.allows($class, [], undefined);
    const name = isKnown || error.name === "Error" ? "" : `${$class ?? error.name}: `;
    const stackTrace = parseFrames(error).map(({ declaringClass, methodName, fileName, lineNumber }) => ({
      className: declaringClass,
      methodName,
      fileName,
      lineNumber,
    }));
    const head = { "@type": isKnown ? $class : RUNTIME_EXCEPTION, message: name + messageOf(error), stackTrace };
    const parts = [JSON.stringify(head).slice(1, -1)];
    if ($class !== undefined && !isKnown) {
      const shape = this.#schema.find($class) ?? this.#schema.resolve("?");
      parts.push(`"$class":${JSON.stringify($class)}`, `"$fields":${this.#json(shape, error, "exception")}`);
    }
    const { cause } = error;
    if (isError(cause) && depth < MAX_CAUSES) parts.push(`"cause":${this.#exception(cause, depth + 1)}`);
    return `{${parts.join()}}`;
  }

  #json(shape: Shape, value: unknown, name: string): string {
    const writer = this.#writers.get(this.#schema) ?? new JsonWriter(this.#schema, this.#limits, true, true);
    this.#writers.set(this.#schema, writer);
    try {
      return writer.write(value, shape, name);
    } catch (thrown) {
      throw failure(thrown, "invalid_argument");
    }
  }

  #writeLine(json: string): void {
    this.writeEncoded(Buffer.from(`${json}\n`));
  }
}
