import { STREAM_WINDOW_BYTES } from "../core/limits.js";
import { RpcError } from "../core/rpc-error.js";

/** Past this part of the limit, the requests of one connection arrive one at a time. */
const CONNECTION_SHARE = 1 / 16;
/** A stall takes two checks without a byte, since a timer that is late runs before the sockets are read. */
const STALL_CHECK_MS = 5000;

/** Where a request comes from. */
export interface Source {
  /** The connection, if it carries several requests at once, each of which can pause. */
  readonly shared?: object | undefined;
  readonly stream: { pause(): unknown; resume(): unknown };
  /** Drops what has arrived, and fails the request. */
  refuse(error: RpcError): void;
}

/**
 * Bounds the requests that a server has begun to receive and not yet decoded. Past the limit it refuses those that
 * have been silent longest. Pausing them would let a few callers that never finish hold up all others.
 */
export class ReceiveBudget {
  readonly #limit: number;
  /** In the order of their last bytes. */
  readonly #held = new Map<Source, number>();
  readonly #lanes = new WeakMap<object, Lane>();
  #bytes = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Notes what `source` holds now. `arriving` is false once a whole message is there. It may pause or refuse it. */
  hold(source: Source, bytes: number, arriving: boolean): void {
    const paused = this.#laneOf(source)?.update(source, arriving ? bytes : 0);
    this.#count(source, paused ? bytes + STREAM_WINDOW_BYTES : bytes);
    if (this.#bytes <= this.#limit) return;
    const message = `the requests that are still arriving exceed limits.incomingBytes (${this.#limit})`;
    for (const [stalest] of this.#held) {
      this.#refuse(stalest, message);
      if (this.#bytes <= this.#limit) return;
    }
  }

  release(source: Source): void {
    if (!this.#held.has(source)) return;
    this.#count(source, 0);
    this.#laneOf(source)?.update(source, 0);
  }

  #count(source: Source, bytes: number): void {
    this.#bytes += bytes - (this.#held.get(source) ?? 0);
    this.#held.delete(source);
    if (bytes > 0) this.#held.set(source, bytes);
  }

  #refuse(source: Source, message: string): void {
    this.release(source);
    source.refuse(new RpcError("resource_exhausted", message, { retryable: true }));
  }

  #laneOf({ shared }: Source): Lane | undefined {
    if (shared === undefined) return undefined;
    let lane = this.#lanes.get(shared);
    if (lane === undefined) {
      lane = new Lane(CONNECTION_SHARE * this.#limit, (stalled) =>
        this.#refuse(stalled, "the request stopped arriving while others on its connection waited for it"),
      );
      this.#lanes.set(shared, lane);
    }
    return lane;
  }
}

/** The unfinished messages of one connection. Past its limit all pause but the leader, so that one can always finish. */
class Lane {
  readonly #limit: number;
  readonly #onStall: (leader: Source) => void;
  readonly #arriving = new Map<Source, number>();
  readonly #paused = new Set<Source>();
  #bytes = 0;
  #leader: Source | undefined;
  #silentChecks = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(limit: number, onStall: (leader: Source) => void) {
    this.#limit = limit;
    this.#onStall = onStall;
  }

  /** Returns whether the source has been paused. With no bytes, it leaves the lane. */
  update(source: Source, bytes: number): boolean {
    this.#bytes += bytes - (this.#arriving.get(source) ?? 0);
    if (bytes === 0) {
      this.#arriving.delete(source);
      this.#resume(source);
      if (source === this.#leader) this.#leader = undefined;
      this.#advance();
      return false;
    }
    this.#arriving.set(source, bytes);
    if (this.#bytes <= this.#limit) return false;
    this.#leader ??= source;
    if (source === this.#leader) {
      this.#silentChecks = 0;
      return false;
    }
    source.stream.pause();
    this.#paused.add(source);
    this.#timer ??= setInterval(() => this.#checkLeader(), STALL_CHECK_MS).unref();
    return true;
  }

  #advance(): void {
    if (this.#bytes <= this.#limit) {
      this.#leader = undefined;
      for (const source of this.#paused) this.#resume(source);
    } else if (this.#leader === undefined) {
      [this.#leader] = this.#paused;
      this.#silentChecks = 0;
      if (this.#leader !== undefined) this.#resume(this.#leader);
    }
    if (this.#paused.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #resume(source: Source): void {
    if (this.#paused.delete(source)) source.stream.resume();
  }

  #checkLeader(): void {
    if (++this.#silentChecks >= 2 && this.#leader !== undefined) this.#onStall(this.#leader);
  }
}
