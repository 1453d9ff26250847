import { type Frame, HEADER_BYTES, type Header, MAGIC } from "./frame.js";

const EMPTY = Buffer.alloc(0);
/** Up to this size a frame's stated length is trusted; beyond it, memory follows the bytes that arrive. */
const TRUSTED_BYTES = 16 * 1024;

export interface FrameHandler {
  onFrame(frame: Frame): void;
  /** The body is over the limit. It is skipped, and the frames after it are read as usual. */
  onOversized(header: Header, bodyBytes: number): void;
}

/** Cuts a byte stream into frames. Only a frame that spans chunks is copied. */
export class FrameReader {
  readonly #maxBodyBytes: number;
  readonly #handler: FrameHandler;
  #partial = EMPTY;
  #partialBytes = 0;
  /** The size of the unfinished frame, or of a header while that size is not known. */
  #wantedBytes = HEADER_BYTES;
  #skipBytes = 0;

  constructor(maxBodyBytes: number, handler: FrameHandler) {
    this.#maxBodyBytes = maxBodyBytes;
    this.#handler = handler;
  }

  /** What has come of an unfinished frame. */
  get partialBytes(): number {
    return this.#partialBytes;
  }

  /** Keeps no reference to `chunk`. Throws if the stream is not the dubbo protocol. */
  push(chunk: Buffer): void {
    const { length } = chunk;
    let offset = 0;
    while (offset < length) {
      if (this.#skipBytes > 0) {
        const skipped = Math.min(this.#skipBytes, length - offset);
        this.#skipBytes -= skipped;
        offset += skipped;
        continue;
      }
      const taken = this.#partialBytes === 0 ? this.#read(chunk, offset, length) : 0;
      offset += taken > 0 ? taken : this.#collect(chunk, offset, length);
    }
  }

  /** Handles the frame at `offset` and returns the bytes taken, or 0 if more are needed. */
  #read(buffer: Buffer, offset: number, limit: number): number {
    this.#wantedBytes = HEADER_BYTES;
    if (limit - offset < HEADER_BYTES) return 0;
    const lead = buffer.readInt32BE(offset);
    const bodyBytes = buffer.readInt32BE(offset + 12);
    if (lead >>> 16 !== MAGIC || bodyBytes < 0) {
      throw new Error(`expected a dubbo frame, got ${buffer.toString("hex", offset, offset + HEADER_BYTES)}`);
    }
    const start = offset + HEADER_BYTES;
    const oversized = bodyBytes > this.#maxBodyBytes;
    if (!oversized && start + bodyBytes > limit) {
      this.#wantedBytes += bodyBytes;
      return 0;
    }
    const frame: Frame = {
      flags: (lead >> 8) & 0xff,
      status: lead & 0xff,
      idHigh: buffer.readInt32BE(offset + 4),
      idLow: buffer.readInt32BE(offset + 8),
      buffer,
      start,
      end: start + bodyBytes,
    };
    if (oversized) {
      this.#skipBytes = bodyBytes;
      this.#handler.onOversized(frame, bodyBytes);
      return HEADER_BYTES;
    }
    this.#handler.onFrame(frame);
    return HEADER_BYTES + bodyBytes;
  }

  /** Adds to the unfinished frame, handles it if that completes it, and returns the bytes taken. */
  #collect(chunk: Buffer, offset: number, limit: number): number {
    const taken = Math.min(this.#wantedBytes - this.#partialBytes, limit - offset);
    const filled = this.#partialBytes + taken;
    if (filled > this.#partial.length) {
      const grown = Buffer.allocUnsafe(Math.min(this.#wantedBytes, Math.max(TRUSTED_BYTES, filled * 4)));
      this.#partial.copy(grown, 0, 0, this.#partialBytes);
      this.#partial = grown;
    }
    chunk.copy(this.#partial, this.#partialBytes, offset, offset + taken);
    this.#partialBytes = filled;
    if (filled === this.#wantedBytes && this.#read(this.#partial, 0, filled) > 0) {
      this.#partial = EMPTY;
      this.#partialBytes = 0;
    }
    return taken;
  }
}
