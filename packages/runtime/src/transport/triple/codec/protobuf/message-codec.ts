import { create, type DescMessage, fromBinary, type Message, toBinary } from "@bufbuild/protobuf";
import { type FunctionNamer, isPlain } from "./fields.js";
import { readerSource } from "./reader-source.js";
import { WireReader } from "./wire-reader.js";
import { WireWriter } from "./wire-writer.js";
import { writerSource } from "./writer-source.js";

/** The default of protobuf's own runtimes. */
const RECURSION_LIMIT = 100;

type Read = (reader: WireReader, depth: number, end?: number) => Message;
type Write = (writer: WireWriter, value: unknown) => void;

/**
 * `toBinary` and `fromBinary` for one message type, several times faster. Code generated from the
 * descriptor handles what is usual; whenever it gives up, the library starts over and has the last word.
 */
export class MessageCodec {
  readonly #schema: DescMessage;
  readonly #reader = new WireReader();
  readonly #writer = new WireWriter();
  #read: Read | null | undefined;
  #write: Write | null | undefined;

  constructor(schema: DescMessage) {
    this.#schema = schema;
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

  /** Fields of bytes are views of `message`. */
  decode(message: Buffer): Message {
    if (this.#read === undefined) this.#read = compileReader(this.#schema);
    if (this.#read === null) return decodeByLibrary(this.#schema, message);
    try {
      this.#reader.begin(message);
      return this.#read(this.#reader, RECURSION_LIMIT, message.length);
    } catch {
      return decodeByLibrary(this.#schema, message);
    } finally {
      this.#reader.end();
    }
  }
}

export function compileReader(schema: DescMessage): Read | null {
  return compile<Read>(
    schema,
    readerSource,
    (nested) => (reader, recursionLimit) => fromBinary(nested, reader.bytes(), { recursionLimit }),
  );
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

function decodeByLibrary(schema: DescMessage, message: Buffer): Message {
  return fromBinary(schema, new Uint8Array(message.buffer, message.byteOffset, message.length));
}
