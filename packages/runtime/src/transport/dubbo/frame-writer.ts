import type { Socket } from "node:net";

/** A batch of this size leaves at once, so that the peer works on it while the next one is built. */
const BATCH_BYTES = 24 * 1024;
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

  write(frame: Buffer): void {
    // A large frame goes alone, which saves copying it.
    if (frame.length >= BATCH_BYTES) this.flush();
    this.#batch.push(frame);
    this.#batchBytes += frame.length;
    if (this.#batchBytes >= BATCH_BYTES) this.flush();
    else if (!this.#scheduled) {
      this.#scheduled = true;
      process.nextTick(this.#flushTurn);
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
