import type { Socket } from "node:net";
import { CONTINUATION, DATA, END_HEADERS, END_STREAM, FRAME_BYTES, FRAME_HEADER_BYTES, HEADERS } from "./frame.js";

/** It holds four full frames. */
const BATCH_BYTES = 4 * (FRAME_HEADER_BYTES + FRAME_BYTES) + 1024;
/** A batch that ends this many streams leaves at once, so that the peer works on it while the next one is built. */
const BATCH_STREAMS = 16;
/** With this much that the kernel has not taken, the peer is not keeping up. */
const CONGESTED_BYTES = 256 * 1024;
/** Up to these lengths a loop copies faster than a native call does, of a whole array and of a view made for it. */
const LOOP_BYTES = { whole: 16, part: 64 } as const;
const NO_BATCH: Buffer = Buffer.alloc(0);

/** A writer has a buffer only from its first frame to the flush, so that idle connections hold none. */
let spare: Buffer | undefined;

/** Joins the frames of one tick into one write. */
export class FrameWriter {
  readonly #socket: Socket;
  /** TLS never finishes a write at once. */
  readonly #encrypted: boolean;
  #batch = NO_BATCH;
  #length = 0;
  #endedStreams = 0;
  /** The stream and the place of the last frame, if that is DATA to which more can be added. */
  #dataId = 0;
  #dataAt = 0;
  #scheduled = false;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#encrypted = "encrypted" in socket;
  }

  /** If true, the socket emits `drain` when the peer has caught up. */
  get congested(): boolean {
    return this.#socket.writableLength > CONGESTED_BYTES && this.#socket.writableNeedDrain;
  }

  frame(type: number, flags: number, id: number, payload: Uint8Array = NO_BATCH): void {
    this.#begin(type, flags, id, payload.length);
    this.#append(payload, 0, payload.length);
  }

  /** A frame whose payload is one number: RST_STREAM or WINDOW_UPDATE. */
  number(type: number, id: number, value: number): void {
    this.#begin(type, 0, id, 4);
    this.#length = this.#batch.writeUInt32BE(value, this.#length);
  }

  headers(id: number, block: Buffer, length: number, endStream: boolean): void {
    let start = 0;
    do {
      const end = Math.min(length, start + FRAME_BYTES);
      const flags = (end === length ? END_HEADERS : 0) | (start === 0 && endStream ? END_STREAM : 0);
      this.#begin(start === 0 ? HEADERS : CONTINUATION, flags, id, end - start);
      this.#append(block, start, end);
      start = end;
    } while (start < length);
    if (endStream) this.#countEnd();
  }

  /** At most FRAME_BYTES. Successive pieces of one stream share a frame. */
  data(id: number, data: Uint8Array, start: number, end: number, endStream: boolean): void {
    const joinedBytes = this.#length - this.#dataAt - FRAME_HEADER_BYTES + end - start;
    const flags = endStream ? END_STREAM : 0;
    if (id === this.#dataId && joinedBytes <= FRAME_BYTES && this.#length + end - start <= BATCH_BYTES) {
      this.#writeHeader(this.#dataAt, DATA, flags, id, joinedBytes);
    } else {
      // Small pieces are slow to make, and the peer can begin on a frame of them.
      if (id === this.#dataId && end - start < FRAME_BYTES / 4) this.flush();
      this.#begin(DATA, flags, id, end - start);
      this.#dataAt = this.#length - FRAME_HEADER_BYTES;
      this.#dataId = id;
    }
    this.#append(data, start, end);
    if (endStream) this.#countEnd();
  }

  flush(): void {
    if (this.#length === 0) return;
    const socket = this.#socket;
    const batch = this.#batch;
    const bytes = batch.subarray(0, this.#length);
    this.#batch = NO_BATCH;
    this.#length = 0;
    this.#endedStreams = 0;
    this.#dataId = 0;
    // A socket that cannot write at once keeps what it is given, and a few bytes must not keep a whole buffer.
    const copies = this.#encrypted || socket.writableLength > 0;
    if (socket.writable) socket.write(copies ? Buffer.from(bytes) : bytes);
    if (copies || socket.writableLength === 0) spare = batch;
  }

  #begin(type: number, flags: number, id: number, payloadBytes: number): void {
    if (this.#length + FRAME_HEADER_BYTES + payloadBytes > BATCH_BYTES) this.flush();
    if (this.#length === 0) {
      this.#batch = spare ?? Buffer.allocUnsafeSlow(BATCH_BYTES);
      spare = undefined;
      if (!this.#scheduled) process.nextTick(this.#endTick);
      this.#scheduled = true;
    }
    this.#writeHeader(this.#length, type, flags, id, payloadBytes);
    this.#length += FRAME_HEADER_BYTES;
    this.#dataId = 0;
  }

  #writeHeader(at: number, type: number, flags: number, id: number, payloadBytes: number): void {
    const batch = this.#batch;
    batch[at] = 0;
    batch[at + 1] = payloadBytes >>> 8;
    batch[at + 2] = payloadBytes;
    batch[at + 3] = type;
    batch[at + 4] = flags;
    batch[at + 5] = id >>> 24;
    batch[at + 6] = id >>> 16;
    batch[at + 7] = id >>> 8;
    batch[at + 8] = id;
  }

  #append(source: Uint8Array, start: number, end: number): void {
    const batch = this.#batch;
    const offset = this.#length - start;
    const whole = end - start === source.length;
    if (end - start <= (whole ? LOOP_BYTES.whole : LOOP_BYTES.part)) {
      for (let at = start; at < end; at++) batch[offset + at] = source[at] as number;
    } else batch.set(whole ? source : source.subarray(start, end), this.#length);
    this.#length += end - start;
  }

  #countEnd(): void {
    if (++this.#endedStreams >= BATCH_STREAMS) this.flush();
  }

  readonly #endTick = (): void => {
    this.#scheduled = false;
    this.flush();
  };
}
