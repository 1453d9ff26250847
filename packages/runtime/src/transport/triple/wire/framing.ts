/** gRPC's message framing: a compressed flag, a 32-bit big-endian length, and the message. */
import { LeadingViews } from "../../../codecs/leading-views.js";
import type { Compression } from "../../../core/invoker.js";
import { RpcError } from "../../../core/rpc-error.js";
import { isUint8Array } from "../../../v8/realms.js";
import { COPIED_BYTES } from "../../http2/stream.js";
import type { InPlaceDecoder } from "../codec/method-codec.js";
import {
  compress,
  compressInPool,
  type Destination,
  inflateInPool,
  inflateSmall,
  isSlowToCompress,
} from "./compression.js";
import { type SizeLimit, tooLarge } from "./size-limit.js";

export const PREFIX_BYTES = 5;
/** The most that Node.js reads from a socket at once. */
const CHUNK_BYTES = 64 * 1024;
const EMPTY: Buffer = Buffer.alloc(0);
const SCRATCH = new LeadingViews(Buffer.alloc(COPIED_BYTES));

/** Copies a message into a frame, or promises to if it is large and is to be compressed. Throws if it is past `limit`. */
export function frame(
  message: Uint8Array,
  compression: Compression,
  limit: SizeLimit,
  to?: Destination,
): Buffer | Promise<Buffer> {
  if (message.length > limit.bytes) throw tooLarge(`a message of ${message.length} bytes`, limit);
  if (!isSlowToCompress(message, compression)) return frameEither(compress(message, compression), message);
  // A codec writes its next message over this one.
  const copy = Buffer.from(message);
  return compressInPool(copy, compression, to).then((body) => frameEither(body, copy));
}

/** Like `frame`, for what is written to an HTTP/2 stream at once: a small frame lasts only until the next call. */
export function frameBriefly(
  message: Uint8Array,
  compression: Compression,
  limit: SizeLimit,
  to?: Destination,
): Buffer | Promise<Buffer> {
  const { length } = message;
  if (compression !== "identity" || PREFIX_BYTES + length > COPIED_BYTES || length > limit.bytes) {
    return frame(message, compression, limit, to);
  }
  return fill(SCRATCH.first(PREFIX_BYTES + length), 0, message);
}

function frameEither(body: Uint8Array, message: Uint8Array): Buffer {
  return withPrefix(body === message ? 0 : 1, body);
}

export function withPrefix(flags: number, body: Uint8Array): Buffer {
  return fill(Buffer.allocUnsafe(PREFIX_BYTES + body.length), flags, body);
}

function fill(framed: Buffer, flags: number, body: Uint8Array): Buffer {
  framed[0] = flags;
  framed.writeUInt32BE(body.length, 1);
  framed.set(body, PREFIX_BYTES);
  return framed;
}

/**
 * Cuts a stream of bytes into messages. Its buffer grows with the bytes that have come, never with
 * the length that a peer announces. It never overwrites a message that it has handed out.
 */
export class Deframer {
  /** The peer's `grpc-encoding`. */
  encoding = "identity";
  readonly #limit: SizeLimit;
  /** What `inflate` has made of the next message, or is making. */
  #inflated: Buffer | RpcError | Promise<void> | undefined;
  #buffer = EMPTY;
  /** The buffer up to `#end`, whose bytes are final. */
  #filled: Buffer | undefined;
  #start = 0;
  #end = 0;
  /** The length of the next message, or 0 while that is not known. */
  #announcedBytes = 0;

  /** `limit` bounds a message, before and after inflating. */
  constructor(limit: SizeLimit) {
    this.#limit = limit;
  }

  get bufferedBytes(): number {
    return this.#end - this.#start;
  }

  /** Whether `next` will return a message or throw. */
  get ready(): boolean {
    return this.#announcedBytes > this.#limit.bytes || this.bufferedBytes >= PREFIX_BYTES + this.#announcedBytes;
  }

  /** Whether the next message is whole, within the limit and not compressed. */
  get plain(): boolean {
    const length = this.#announcedBytes;
    return (
      this.bufferedBytes >= PREFIX_BYTES + length && length <= this.#limit.bytes && this.#buffer[this.#start] === 0
    );
  }

  /** Whether the bytes here are already more than one acceptable message. */
  get overfull(): boolean {
    return this.#announcedBytes > this.#limit.bytes || this.bufferedBytes > PREFIX_BYTES + this.#announcedBytes;
  }

  push(chunk: Buffer): void {
    if (this.#start === this.#end) {
      this.#adopt(chunk, chunk.length);
      return;
    }
    if (this.#end + chunk.length > this.#buffer.length) this.#grow(this.bufferedBytes + chunk.length);
    this.#buffer.set(chunk, this.#end);
    this.#end += chunk.length;
    this.#filled = undefined;
    this.#readPrefix();
  }

  /** Must come between `ready` and each `peek` or `next`. If it returns a promise, those must wait for it. */
  inflate(): Promise<void> | undefined {
    if (this.#buffer[this.#start] !== 1 || this.#announcedBytes > this.#limit.bytes) return undefined;
    try {
      this.#inflated ??= inflateSmall(this.#body(), this.encoding, this.#limit) ?? this.#inflateInPool();
    } catch (error) {
      this.#inflated = error as RpcError;
    }
    return this.#inflated instanceof Promise ? this.#inflated : undefined;
  }

  /** The next message, without taking it. What was inflated is not kept, since the call may wait long for its turn. */
  peek(): Buffer {
    const flag = this.#buffer[this.#start];
    const length = this.#announcedBytes;
    if (flag !== 0 && flag !== 1) throw new RpcError("internal", `a message has the compressed flag ${flag}`);
    if (length > this.#limit.bytes) throw tooLarge(`a message of ${length} bytes`, this.#limit);
    if (flag === 0) return this.#body();
    const inflated = this.#inflated;
    this.#inflated = undefined;
    if (isUint8Array(inflated)) return inflated;
    throw inflated instanceof RpcError
      ? inflated
      : new RpcError("internal", "a message was read before it was inflated");
  }

  next(): Buffer {
    const message = this.peek();
    this.#skip();
    return message;
  }

  /** Takes the next message, which must be `plain`, and decodes it with no buffer of its own. */
  nextInPlace(decoder: InPlaceDecoder): unknown {
    this.#filled ??= this.#end === this.#buffer.length ? this.#buffer : this.#buffer.subarray(0, this.#end);
    const start = this.#start + PREFIX_BYTES;
    const value = decoder.decodeWithin(this.#filled, start, start + this.#announcedBytes);
    this.#skip();
    return value;
  }

  clear(): void {
    this.#inflated = undefined;
    this.#adopt(EMPTY, 0);
  }

  #skip(): void {
    this.#start += PREFIX_BYTES + this.#announcedBytes;
    if (this.#start === this.#end) this.clear();
    // The first bytes of the next message must not keep a large one alive.
    else if (this.#start > CHUNK_BYTES + this.bufferedBytes) this.#moveTo(Buffer.allocUnsafe(this.bufferedBytes));
    else this.#readPrefix();
  }

  #readPrefix(): void {
    this.#announcedBytes = this.bufferedBytes < PREFIX_BYTES ? 0 : this.#buffer.readUInt32BE(this.#start + 1);
  }

  #adopt(buffer: Buffer, filled: number): void {
    this.#buffer = buffer;
    this.#filled = undefined;
    this.#start = 0;
    this.#end = filled;
    this.#readPrefix();
  }

  #grow(needed: number): void {
    const frameBytes = PREFIX_BYTES + this.#announcedBytes;
    this.#moveTo(Buffer.allocUnsafe(needed <= frameBytes ? Math.min(4 * needed, frameBytes) : 2 * needed));
  }

  #moveTo(buffer: Buffer): void {
    this.#adopt(buffer, this.#buffer.copy(buffer, 0, this.#start, this.#end));
  }

  #body(): Buffer {
    const start = this.#start + PREFIX_BYTES;
    return this.#buffer.subarray(start, start + this.#announcedBytes);
  }

  /** The message stays here meanwhile, where it counts against the limits and `clear` can drop it. */
  #inflateInPool(): Promise<void> {
    const settle = (outcome: Buffer | RpcError | undefined): void => {
      if (this.#inflated === job) this.#inflated = outcome;
    };
    const body = (): Buffer | undefined => (this.bufferedBytes > 0 ? this.#body() : undefined);
    const job: Promise<void> = inflateInPool(body, this.encoding, this.#limit).then(settle, settle);
    return job;
  }
}
