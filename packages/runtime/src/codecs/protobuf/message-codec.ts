import { create, type DescMessage, fromBinary, type Message, toBinary } from "@bufbuild/protobuf";
import type { Limits } from "../../core/limits.js";
import { RpcError } from "../../core/rpc-error.js";
import { allowanceFor, baseAllowance, expandsTooFar } from "../expansion.js";
import { type FunctionNamer, isPlain, RECURSION_LIMIT } from "./fields.js";
import { HARMLESS_BYTES } from "./proto-cost.js";
import { readerSource } from "./reader-source.js";
import { costsMoreThan } from "./wire-cost.js";
import { WireReader } from "./wire-reader.js";
import { WireWriter } from "./wire-writer.js";
import { writerSource } from "./writer-source.js";

type Read = (reader: WireReader, depth: number, end?: number) => Message;
type Write = (writer: WireWriter, value: unknown) => void;

/**
 * `toBinary` and `fromBinary` for one message type, several times faster. Code generated from the
 * descriptor handles what is usual; whenever it gives up, the library starts over and has the last word.
 */
export class MessageCodec {
  readonly #schema: DescMessage;
  readonly #limits: Limits;
  readonly #base: number;
  readonly #reader = new WireReader((message) => this.#checkCost(message, false));
  readonly #writer = new WireWriter();
  #read: Read | null | undefined;
  #write: Write | null | undefined;
  #holding = false;

  constructor(schema: DescMessage, limits: Limits) {
    this.#schema = schema;
    this.#limits = limits;
    this.#base = baseAllowance(limits);
  }

  /** A plain object with a message's fields is as good as the message. The bytes last until the next call. */
  encode(value: unknown): Uint8Array {
    if (this.#write === undefined) this.#write = compileWriter(this.#schema);
    if (this.#write === null) return encodeByLibrary(this.#schema, value);
    try {
      this.#write(this.#writer, value);
      return this.#writer.finish();
    } catch {
      this.#writer.finish();
      return encodeByLibrary(this.#schema, value);
    }
  }

  /** Fields of bytes are views of `message`. Throws an RpcError if it would take too much memory. */
  decode(message: Buffer): Message {
    try {
      return this.#decode(message, 0, message.length);
    } finally {
      this.#reader.end();
    }
  }

  /** Like `decode`, and faster for one of many messages in `bytes`, which must never change. */
  decodeWithin(bytes: Buffer, start: number, end: number): Message {
    if (!this.#holding) process.nextTick(this.#letGo);
    this.#holding = true;
    return this.#decode(bytes, start, end);
  }

  readonly #letGo = (): void => {
    this.#holding = false;
    this.#reader.end();
  };

  #decode(bytes: Buffer, start: number, end: number): Message {
    if (this.#read === undefined) this.#read = compileReader(this.#schema);
    if (this.#read !== null) {
      try {
        this.#reader.begin(bytes, this.#base, start, end);
        return this.#read(this.#reader, RECURSION_LIMIT, end);
      } catch (thrown) {
        if (thrown instanceof RpcError) throw thrown;
      }
    }
    return this.#decodeByLibrary(bytes.subarray(start, end));
  }

  #decodeByLibrary(message: Buffer): Message {
    this.#checkCost(message, true);
    return fromBinary(this.#schema, plainBytes(message));
  }

  #checkCost(message: Buffer, byLibrary: boolean): void {
    if (message.length <= HARMLESS_BYTES) return;
    if (costsMoreThan(allowanceFor(message.length, this.#base), this.#schema, plainBytes(message), byLibrary)) {
      throw new RpcError("resource_exhausted", expandsTooFar(this.#limits));
    }
  }
}

export function compileReader(schema: DescMessage): Read | null {
  return compile<Read>(schema, readerSource, (nested) => (reader, recursionLimit) => {
    reader.checkCost();
    return fromBinary(nested, reader.bytes(), { recursionLimit });
  });
}

export function compileWriter(schema: DescMessage): Write | null {
  return compile<Write>(schema, writerSource, (nested) => (writer, value) => {
    writer.raw(encodeByLibrary(nested, value));
  });
}

/** Null if the message is not plain, or if this process forbids generating code. */
function compile<F>(
  schema: DescMessage,
  sourceOf: (message: DescMessage, nameOf: FunctionNamer) => string,
  byLibrary: (message: DescMessage) => F,
): F | null {
  if (!isPlain(schema)) return null;
  const messages = [schema];
  const nameOf: FunctionNamer = (message) => {
    if (!messages.includes(message)) messages.push(message);
    return `f${messages.indexOf(message)}`;
  };
  const library: F[] = [];
  let source = '"use strict";';
  // The list grows as the sources name further messages.
  for (const message of messages) {
    const definition = isPlain(message)
      ? sourceOf(message, nameOf)
      : `library[${library.push(byLibrary(message)) - 1}]`;
    source += `const ${nameOf(message)} = ${definition};\n`;
  }
  try {
    return new Function("library", `${source} return f0;`)(library);
  } catch (error) {
    if (error instanceof EvalError) return null;
    throw error;
  }
}

function encodeByLibrary(schema: DescMessage, value: unknown): Uint8Array {
  // The library would take anything for an empty message, and hide a forgotten `return`.
  if ((typeof value !== "object" || value === null) && schema.fields.length > 0) {
    throw new TypeError(`expected a ${schema.typeName}, got ${value === null ? "null" : typeof value}`);
  }
  return toBinary(schema, create(schema, value as Record<string, unknown>));
}

function plainBytes(message: Buffer): Uint8Array {
  return new Uint8Array(message.buffer, message.byteOffset, message.length);
}
