import { setImmediate } from "node:timers";
import type { Allowance } from "./allowance.js";
import { ConnectionError, DEFAULT_WINDOW_BYTES, FRAME_BYTES, MAX_INT31 } from "./frame.js";
import type { FrameWriter } from "./frame-writer.js";
import type { OutgoingHeaders } from "./headers.js";
import { HeaderEncoder, type HeaderList } from "./hpack/encoder.js";

/** A window that is opened by less than this is being dribbled. */
export const LEAST_USEFUL_BYTES = 128;
/** gRPC peers may answer any frame with a ping, an update for each of two windows, and a reset. */
const ANSWERS_PER_FRAME = 4;
/** After this much, data waits for a turn of the event loop, which a fast reader with wide windows would never leave. */
const BURST_BYTES = 256 * 1024;

export interface Waiter {
  /** Sends about one frame, and waits again if it has more. */
  takeTurn(): void;
}

/** What the streams of a connection share for sending: its window, its header table, and turns at both. */
export class Sender {
  readonly writer: FrameWriter;
  readonly encoder = new HeaderEncoder();
  /** The window with which the peer lets a stream begin. */
  streamWindow = DEFAULT_WINDOW_BYTES;
  /** The data that the streams keep until its last byte has been sent. */
  keptBytes = 0;
  readonly mostKeptBytes: number;
  readonly #idleFrames: Allowance;
  /** The streams that have data and a window of their own, in the order of their turns. */
  readonly #waiting = new Set<Waiter>();
  #window = DEFAULT_WINDOW_BYTES;
  #burstBytes = 0;

  constructor(writer: FrameWriter, idleFrames: Allowance, mostKeptBytes: number) {
    this.writer = writer;
    this.mostKeptBytes = mostKeptBytes;
    this.#idleFrames = idleFrames;
  }

  /** The most that the next DATA frame may hold. */
  get room(): number {
    return this.#burstBytes >= BURST_BYTES || this.writer.congested ? 0 : Math.min(this.#window, FRAME_BYTES);
  }

  headers(id: number, list: HeaderList | undefined, others: OutgoingHeaders | undefined, endStream: boolean): void {
    const length = this.encoder.encode(list, others);
    this.writer.headers(id, this.encoder.block, length, endStream);
    this.#idleFrames.earn(ANSWERS_PER_FRAME);
  }

  data(id: number, data: Uint8Array, start: number, end: number, endStream: boolean): void {
    this.#window -= end - start;
    this.#burstBytes += end - start;
    if (this.#burstBytes >= BURST_BYTES && end > start) setImmediate(this.#endBurst);
    this.writer.data(id, data, start, end, endStream);
    if (end === data.length || end - start >= LEAST_USEFUL_BYTES) this.#idleFrames.earn(ANSWERS_PER_FRAME);
  }

  widen(bytes: number): void {
    if (bytes === 0) throw new ConnectionError("PROTOCOL_ERROR", "a WINDOW_UPDATE adds nothing");
    this.#window += bytes;
    if (this.#window > MAX_INT31) throw new ConnectionError("FLOW_CONTROL_ERROR", "the connection's window overflows");
  }

  wait(stream: Waiter): void {
    this.#waiting.add(stream);
  }

  withdraw(stream: Waiter): void {
    this.#waiting.delete(stream);
  }

  /** Gives the waiting streams turns for as long as there is room. */
  advance(): void {
    if (this.#waiting.size === 0) return;
    for (const stream of this.#waiting) {
      if (this.room === 0) return;
      this.#waiting.delete(stream);
      stream.takeTurn();
    }
  }

  readonly #endBurst = (): void => {
    this.#burstBytes = 0;
    this.advance();
  };
}
