import {
  ACK,
  CONTINUATION,
  ConnectionError,
  DATA,
  END_HEADERS,
  END_STREAM,
  FRAME_BYTES,
  FRAME_HEADER_BYTES,
  GOAWAY,
  HAS_PRIORITY,
  HEADERS,
  MAX_INT31,
  PADDED,
  PING,
  PRIORITY,
  PUSH_PROMISE,
  RST_STREAM,
  SETTINGS,
  WINDOW_UPDATE,
} from "./frame.js";
import type { HeaderSection } from "./headers.js";
import { HeaderDecoder } from "./hpack/decoder.js";

/** A header block is held until it is whole. These hold twice the largest list of headers that is taken. */
const MOST_CONTINUATIONS = 8;
const PRIORITY_BYTES = 5;
const SETTING_BYTES = 6;
const MOST_SETTINGS = 32;

/** Gets frames that are well-formed in themselves. It may keep their bytes, which are never overwritten. */
export interface FrameHandler {
  /** `windowBytes` includes the padding. */
  onData(id: number, data: Buffer, windowBytes: number, endStream: boolean): void;
  onHeaders(id: number, section: HeaderSection, endStream: boolean): void;
  onReset(id: number, code: number): void;
  onSettings(settings: readonly (readonly [id: number, value: number])[]): void;
  onPing(payload: Buffer): void;
  onGoaway(lastId: number, code: number, reason: string): void;
  onWindowUpdate(id: number, bytes: number): void;
  /** A frame that asks for nothing: an acknowledgement, a priority, or one of an unknown type. */
  onIgnored(): void;
}

/** Cuts the bytes that follow the preface into frames. It holds one frame and one header block at most. */
export class FrameReader {
  readonly #handler: FrameHandler;
  readonly #decoder = new HeaderDecoder();
  /** An unfinished frame, or while its length is not known, its header. */
  #partial: Buffer | undefined;
  #filled = 0;
  #block: { readonly id: number; readonly endStream: boolean; readonly fragments: Buffer[] } | undefined;
  #greeted = false;
  #stopped = false;

  constructor(handler: FrameHandler) {
    this.#handler = handler;
  }

  /** Throws a ConnectionError if the peer breaks the protocol. */
  push(chunk: Buffer, start: number): void {
    let at = start;
    while (at < chunk.length && !this.#stopped) {
      const left = chunk.length - at;
      const whole = this.#partial === undefined && left >= FRAME_HEADER_BYTES;
      const frameBytes = whole ? frameBytesAt(chunk, at) : FRAME_HEADER_BYTES;
      if (whole && frameBytes <= left) {
        this.#dispatch(chunk, at, at + frameBytes);
        at += frameBytes;
      } else at += this.#collect(chunk, at, frameBytes);
    }
  }

  /** Takes effect in the middle of a chunk too. */
  stop(): void {
    this.#stopped = true;
    this.#partial = undefined;
    this.#block = undefined;
  }

  #collect(chunk: Buffer, at: number, expectedBytes: number): number {
    this.#partial ??= Buffer.allocUnsafe(expectedBytes);
    const partial = this.#partial;
    const copied = chunk.copy(partial, this.#filled, at);
    this.#filled += copied;
    if (this.#filled < partial.length) return copied;
    const frameBytes = frameBytesAt(partial, 0);
    if (frameBytes > partial.length) {
      this.#partial = Buffer.allocUnsafe(frameBytes);
      this.#partial.set(partial);
    } else {
      this.#partial = undefined;
      this.#filled = 0;
      this.#dispatch(partial, 0, frameBytes);
    }
    return copied;
  }

  #dispatch(bytes: Buffer, at: number, end: number): void {
    const type = bytes[at + 3] as number;
    const flags = bytes[at + 4] as number;
    const id = int31At(bytes, at + 5);
    const start = at + FRAME_HEADER_BYTES;
    if (!this.#greeted && (type !== SETTINGS || (flags & ACK) !== 0))
      throw violation("the first frame is not SETTINGS");
    this.#greeted = true;
    if (this.#block !== undefined || type === CONTINUATION) this.#continue(type, flags, id, bytes.subarray(start, end));
    else if (type > HEADERS) this.#control(type, flags, id, bytes.subarray(start, end));
    else if (id === 0) throw violation("DATA or HEADERS has no stream");
    else {
      const padded = (flags & PADDED) !== 0;
      const prioritized = type === HEADERS && (flags & HAS_PRIORITY) !== 0;
      const from = start + (padded ? 1 : 0) + (prioritized ? PRIORITY_BYTES : 0);
      if (from > end) throw wrongSize("DATA or HEADERS");
      const to = padded ? end - (bytes[start] as number) : end;
      if (from > to) throw violation("a frame has more padding than payload");
      if (prioritized) checkPriority(id, bytes, from - PRIORITY_BYTES);
      const endStream = (flags & END_STREAM) !== 0;
      if (type === DATA) this.#handler.onData(id, bytes.subarray(from, to), end - start, endStream);
      else if ((flags & END_HEADERS) !== 0)
        this.#handler.onHeaders(id, this.#decoder.decode(bytes, from, to), endStream);
      else this.#block = { id, endStream, fragments: [Buffer.from(bytes.subarray(from, to))] };
    }
  }

  #continue(type: number, flags: number, id: number, fragment: Buffer): void {
    const block = this.#block;
    if (type !== CONTINUATION || block?.id !== id) throw violation("a header block and its CONTINUATION are apart");
    if (block.fragments.push(Buffer.from(fragment)) > 1 + MOST_CONTINUATIONS) {
      throw new ConnectionError("ENHANCE_YOUR_CALM", `more than ${MOST_CONTINUATIONS} CONTINUATION frames in a row`);
    }
    if ((flags & END_HEADERS) === 0) return;
    this.#block = undefined;
    const bytes = Buffer.concat(block.fragments);
    this.#handler.onHeaders(id, this.#decoder.decode(bytes, 0, bytes.length), block.endStream);
  }

  #control(type: number, flags: number, id: number, payload: Buffer): void {
    const handler = this.#handler;
    const { length } = payload;
    const acknowledges = (flags & ACK) !== 0;
    const ofConnection = type === SETTINGS || type === PING || type === GOAWAY;
    if (id === 0 ? type === PRIORITY || type === RST_STREAM : ofConnection) {
      throw violation(`a frame of type ${type} is on stream ${id}`);
    }
    switch (type) {
      case WINDOW_UPDATE:
        if (length !== 4) throw wrongSize("WINDOW_UPDATE");
        handler.onWindowUpdate(id, int31At(payload, 0));
        break;
      case RST_STREAM:
        if (length !== 4) throw wrongSize("RST_STREAM");
        handler.onReset(id, payload.readUInt32BE(0));
        break;
      case PING:
        if (length !== 8) throw wrongSize("PING");
        if (acknowledges) handler.onIgnored();
        else handler.onPing(payload);
        break;
      case SETTINGS:
        if (acknowledges ? length > 0 : length % SETTING_BYTES !== 0) throw wrongSize("SETTINGS");
        if (acknowledges) handler.onIgnored();
        else handler.onSettings(settingsIn(payload));
        break;
      case GOAWAY:
        if (length < 8) throw wrongSize("GOAWAY");
        handler.onGoaway(int31At(payload, 0), payload.readUInt32BE(4), payload.toString("latin1", 8, 8 + 256));
        break;
      case PRIORITY:
        if (length !== PRIORITY_BYTES) throw wrongSize("PRIORITY");
        checkPriority(id, payload, 0);
        handler.onIgnored();
        break;
      case PUSH_PROMISE:
        throw violation("PUSH_PROMISE is turned off");
      default:
        handler.onIgnored();
    }
  }
}

function frameBytesAt(bytes: Buffer, at: number): number {
  const length = ((bytes[at] as number) << 16) | ((bytes[at + 1] as number) << 8) | (bytes[at + 2] as number);
  if (length > FRAME_BYTES) {
    throw new ConnectionError("FRAME_SIZE_ERROR", `a frame of ${length} bytes is over the limit of ${FRAME_BYTES}`);
  }
  return FRAME_HEADER_BYTES + length;
}

function int31At(bytes: Buffer, at: number): number {
  return bytes.readInt32BE(at) & MAX_INT31;
}

function settingsIn(payload: Buffer): [number, number][] {
  const length = payload.length / SETTING_BYTES;
  if (length > MOST_SETTINGS) throw new ConnectionError("ENHANCE_YOUR_CALM", `a frame has ${length} settings`);
  return Array.from({ length }, (_, index) => [
    payload.readUInt16BE(SETTING_BYTES * index),
    payload.readUInt32BE(SETTING_BYTES * index + 2),
  ]);
}

function checkPriority(id: number, bytes: Buffer, at: number): void {
  if (int31At(bytes, at) === id) throw violation(`stream ${id} depends on itself`);
}

function violation(message: string): ConnectionError {
  return new ConnectionError("PROTOCOL_ERROR", message);
}

function wrongSize(frame: string): ConnectionError {
  return new ConnectionError("FRAME_SIZE_ERROR", `${frame} has the wrong length`);
}
