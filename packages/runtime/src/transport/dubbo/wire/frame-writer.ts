import type { Socket } from "node:net";
import { setImmediate } from "node:timers";

/** A full batch leaves at once, so that the peer works on it while the next one is built. */
const BATCH_BYTES = 24 * 1024;
const BATCH_FRAMES = 16;
const LEAST_BATCH_FRAMES = 4;
/** If all the calls in flight travelled in one batch, the two ends would take turns at being idle. */
const BATCHES_IN_FLIGHT = 4;
/** With this much that the kernel has not taken, the peer is not keeping up. */
const CONGESTED_BYTES = 1024 * 1024;

/** Where batches are put together. All writers share it, until a socket cannot take a batch at once and keeps it. */
let scratch: Buffer | undefined;

/** Joins the frames of one turn of the event loop into few writes. */
export class FrameWriter {
  readonly #socket: Socket;
  readonly #batch: Buffer[] = [];
  #batchBytes = 0;
  #scheduled = false;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  /** If true, the socket emits `drain` when the peer has caught up. */
  get congested(): boolean {
    return this.#socket.writableLength > CONGESTED_BYTES;
  }

  /** `inFlight` is the number of a consumer's unanswered calls, to all its providers. */
  write(frame: Buffer, inFlight?: number): void {
    // A large frame goes alone, which saves copying it.
    if (frame.length >= BATCH_BYTES) this.flush();
    this.#batch.push(frame);
    this.#batchBytes += frame.length;
    if (this.#batchBytes >= BATCH_BYTES || this.#batch.length >= batchFrames(inFlight)) this.flush();
    else if (!this.#scheduled) {
      this.#scheduled = true;
      // A busy consumer has more replies to read in this turn, and each is likely to bring another call.
      if (inFlight !== undefined && inFlight >= BATCH_FRAMES) setImmediate(this.#flushTurn);
      else process.nextTick(this.#flushTurn);
    }
  }

  flush(): void {
    const batch = this.#batch;
    const first = batch[0];
    if (first === undefined) return;
    const bytes = batch.length === 1 ? first : join(batch);
    batch.length = 0;
    this.#batchBytes = 0;
    if (this.#socket.writable) this.#socket.write(bytes);
    if (bytes !== first && this.#socket.writableLength > 0) scratch = undefined;
  }

  readonly #flushTurn = (): void => {
    this.#scheduled = false;
    this.flush();
  };
}

function batchFrames(inFlight: number | undefined): number {
  if (inFlight === undefined) return BATCH_FRAMES;
  return Math.min(BATCH_FRAMES, Math.max(LEAST_BATCH_FRAMES, Math.floor(inFlight / BATCHES_IN_FLIGHT)));
}

/** A batch of several frames is less than twice `BATCH_BYTES`, since each of them is less than that. */
function join(frames: readonly Buffer[]): Buffer {
  scratch ??= Buffer.allocUnsafeSlow(2 * BATCH_BYTES);
  let length = 0;
  for (const frame of frames) {
    scratch.set(frame, length);
    length += frame.length;
  }
  return scratch.subarray(0, length);
}
