/** gRPC's message framing: a compressed flag, a 32-bit big-endian length, and the message. */
import { gunzipSync, gzipSync } from "node:zlib";
import { messageOf, RpcError } from "../../../core/rpc-error.js";

export type Compression = "gzip" | "identity";

const PREFIX_BYTES = 5;
/** Gzip's own header and trailer outweigh what it saves on a smaller message. */
const SMALLEST_COMPRESSED_BYTES = 128;
/** The most that Node.js reads from a socket at once. */
const CHUNK_BYTES = 64 * 1024;
const EMPTY: Buffer = Buffer.alloc(0);

/** Copies a message into a frame. Throws if it is larger than `limit`. */
export function frame(message: Uint8Array, compression: Compression, limit: number): Buffer {
  if (message.length > limit) throw tooLarge(`a message of ${message.length} bytes`, limit);
  const deflated = compression === "gzip" && message.length >= SMALLEST_COMPRESSED_BYTES ? gzipSync(message) : message;
  const body = deflated.length < message.length ? deflated : message;
  const framed = Buffer.allocUnsafe(PREFIX_BYTES + body.length);
  framed[0] = body === message ? 0 : 1;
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
  readonly #limit: number;
  #buffer = EMPTY;
  #start = 0;
  #end = 0;

  /** `limit` bounds a message, before and after inflating. */
  constructor(limit: number) {
    this.#limit = limit;
  }

  get bufferedBytes(): number {
    return this.#end - this.#start;
  }

  /** Whether `next` will return a message or throw. */
  get ready(): boolean {
    return this.#announcedBytes() > this.#limit || this.bufferedBytes >= PREFIX_BYTES + this.#announcedBytes();
  }

  /** Whether the bytes here are already more than one acceptable message. */
  get overfull(): boolean {
    return this.#announcedBytes() > this.#limit || this.bufferedBytes > PREFIX_BYTES + this.#announcedBytes();
  }

  push(chunk: Buffer): void {
    if (this.#start === this.#end) {
      this.#adopt(chunk, chunk.length);
      return;
    }
    if (this.#end + chunk.length > this.#buffer.length) this.#grow(this.bufferedBytes + chunk.length);
    this.#end += chunk.copy(this.#buffer, this.#end);
  }

  /** The next message, inflated, without taking it. Call it only when `ready`. */
  peek(): Buffer {
    const flag = this.#buffer[this.#start];
    const length = this.#announcedBytes();
    if (flag !== 0 && flag !== 1) throw new RpcError("internal", `a message has the compressed flag ${flag}`);
    if (length > this.#limit) throw tooLarge(`a message of ${length} bytes`, this.#limit);
    const start = this.#start + PREFIX_BYTES;
    const body = this.#buffer.subarray(start, start + length);
    return flag === 0 ? body : this.#inflate(body);
  }

  next(): Buffer {
    const message = this.peek();
    this.#start += PREFIX_BYTES + this.#announcedBytes();
    if (this.#start === this.#end) this.clear();
    // The first bytes of the next message must not keep a large one alive.
    else if (this.#start > CHUNK_BYTES + this.bufferedBytes) this.#moveTo(Buffer.allocUnsafe(this.bufferedBytes));
    return message;
  }

  clear(): void {
    this.#adopt(EMPTY, 0);
  }

  /** The length of the next message, or 0 while that is not known. */
  #announcedBytes(): number {
    return this.bufferedBytes < PREFIX_BYTES ? 0 : this.#buffer.readUInt32BE(this.#start + 1);
  }

  #adopt(buffer: Buffer, filled: number): void {
    this.#buffer = buffer;
    this.#start = 0;
    this.#end = filled;
  }

  #grow(needed: number): void {
    const frameBytes = PREFIX_BYTES + this.#announcedBytes();
    this.#moveTo(Buffer.allocUnsafe(needed <= frameBytes ? Math.min(4 * needed, frameBytes) : 2 * needed));
  }

  #moveTo(buffer: Buffer): void {
    this.#adopt(buffer, this.#buffer.copy(buffer, 0, this.#start, this.#end));
  }

  #inflate(body: Buffer): Buffer {
    if (this.encoding !== "gzip") {
      throw new RpcError("internal", `a message is compressed, but grpc-encoding is ${JSON.stringify(this.encoding)}`);
    }
    // Java Dubbo flags an empty message as compressed and leaves it empty.
    if (body.length === 0) return body;
    try {
      return gunzipSync(body, { maxOutputLength: this.#limit });
    } catch (cause) {
      if (cause instanceof RangeError) throw tooLarge("a message, once inflated,", this.#limit);
      throw new RpcError("internal", `a message is not valid gzip: ${messageOf(cause)}`, { cause });
    }
  }
}

function tooLarge(subject: string, limit: number): RpcError {
  return new RpcError("resource_exhausted", `${subject} exceeds limits.payloadBytes (${limit})`);
}
