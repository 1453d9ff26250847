/** The contract between the transports and the formats in which the values of Java methods travel. */
import type { Attachments } from "../core/invoker.js";
import type { Limits } from "../core/limits.js";
import type { Service } from "../core/service.js";
import type { Schema } from "../schema/schema.js";
import type { Shape } from "../schema/shape.js";

export interface Format {
  createEncoder(limits: Limits): Encoder;
  createDecoder(limits: Limits): Decoder;
}

export interface Serialization extends Format {
  /** Its number in the header of a dubbo frame. */
  readonly id: number;
  /** Its name in URLs. */
  readonly name: string;
  /** The name that is sent in Triple's wrapper, where both are understood. */
  readonly wrapperName: string;
  /** Set if its code is loaded on first use, which must come before all else. It returns undefined from then on. */
  load?(): Promise<void> | undefined;
}

/**
 * Writes bodies, one at a time; each is a sequence of values. A value that does not fit its type throws an
 * `invalid_argument` RpcError with its path, and passing a limit throws `resource_exhausted`.
 */
export interface Encoder {
  /** Starts a body, dropping any unfinished one. `headerBytes` are left in front for the caller to fill. */
  begin(schema: Schema, headerBytes?: number): void;
  writeInt(value: number): void;
  writeString(text: string): void;
  /** Appends what was encoded as a body of its own: strings, or the attachments that end this body. */
  writeEncoded(bytes: Uint8Array): void;
  /** `name` is the root of the paths in errors. */
  writeValue(shape: Shape, value: unknown, name: string): void;
  writeAttachments(attachments: Readonly<Attachments>): void;
  /**
   * Writes what a method threw, as a class that Java will load. `declared` is the method's `throws`, and any
   * other entries of the consumers' allow-lists; Java also loads the exceptions that `service` mentions elsewhere.
   */
  writeException(error: Error, declared: readonly string[], service?: Service): void;
  /** The room for the header, then the body. The encoder never touches these bytes again. */
  finish(): Buffer;
}

/**
 * Reads bodies, one at a time. Malformed input throws an `internal` RpcError with the cause and the path, and
 * passing `limits.nestingDepth` throws `resource_exhausted`. No value shares memory with the buffer.
 */
export interface Decoder {
  /** May be set in the middle of a body: a server learns it from the names in front of the arguments. */
  schema: Schema;
  /** An offset in the buffer. Setting it skips bytes that the caller has recognised. */
  position: number;
  begin(schema: Schema, buffer: Buffer, start: number, end: number): void;
  readInt(): number;
  readString(): string | null;
  /** `name` is the root of the paths in errors. */
  readValue(shape: Shape, name: string): unknown;
  /** Java may attach any object. It becomes text, as `attachmentOf` says; a null is left out. */
  readAttachments(): Attachments;
  readException(): Error;
}
