import { AsyncResource } from "node:async_hooks";
import { setImmediate } from "node:timers";
import type { LoadShedder } from "./load-shedder.js";

/** Calls start as they are read until one turn of the event loop has spent this long on them. */
const BUSY_MS = 20;
/** After this many calls in a turn, only one in as many reads the clock, which a small call would notice. */
const CLOCK_STRIDE = 8;
/** Queued calls run for at least this long before the sockets are read again. */
const SLICE_MS = 5;
/** Short of overload, they run for this many times as long as the loop spends on all else. */
const PRECEDENCE = 4;
/** Calls that take less than this together are started in growing batches, whose replies share a write. */
const BATCH_MS = 1;
const LARGEST_BATCH = 64;
/** With this much queued, a call starts for each one that comes, and the rest wait in their sockets. */
const MOST_BYTES = 64 * 1024 * 1024;
/** What a queued call holds beside its request. */
const CALL_BYTES = 1024;

/** Runs a call or refuses it, and says whether it runs. It must not throw. */
type Start = (waitedMs: number) => boolean;

interface Entry {
  readonly start: Start;
  readonly bytes: number;
  readonly queuedAt: number;
  next: Entry | undefined;
}

/**
 * Where calls wait, undecoded, while the event loop is busy with earlier ones. Left in its socket, a call would be of
 * unknown age, and the provider would go on working for callers that have given up.
 */
export class CallQueue {
  readonly shedder: LoadShedder;
  /** A request of a host such as Express may begin the queue, and others must not inherit its AsyncLocalStorage. */
  readonly #scope = new AsyncResource("DubboCallQueue");
  #first: Entry | undefined;
  #last: Entry | undefined;
  #bytes = 0;
  /** The calls that this turn of the loop has read, and when it read the first. */
  #turnCalls = 0;
  #turnBegan = 0;
  #working = false;
  #restingSince = 0;
  #sliceEnds = 0;
  #batch = 1;
  #batchBegan = 0;

  constructor(shedder: LoadShedder) {
    this.shedder = shedder;
  }

  /** Whether a call that has just been read may start at once. If not, `add` it or `wait`. */
  admits(): boolean {
    if (this.#working || this.shedder.overloaded) return false;
    const earlier = this.#turnCalls++;
    if (earlier > CLOCK_STRIDE && earlier % CLOCK_STRIDE !== 0) return true;
    if (earlier > 0) return performance.now() - this.#turnBegan < BUSY_MS;
    this.#turnBegan = performance.now();
    setImmediate(this.#endTurn);
    return true;
  }

  add(requestBytes: number, start: Start): void {
    const entry: Entry = { start, bytes: requestBytes + CALL_BYTES, queuedAt: performance.now(), next: undefined };
    if (this.#last === undefined) this.#first = entry;
    else this.#last.next = entry;
    this.#last = entry;
    this.#bytes += entry.bytes;
    if (!this.#working) {
      this.#working = true;
      this.#scope.runInAsyncScope(this.#rest, this);
    }
    while (this.#bytes > MOST_BYTES) this.#scope.runInAsyncScope(this.#startFirst, this, performance.now());
  }

  /** Resolves when the call's turn has come: to undefined if it is to be refused, or if its caller has `gone`. */
  wait(
    requestBytes: number,
    timeoutMs: number | undefined,
    gone: () => boolean,
  ): Promise<{ waitedMs: number } | undefined> {
    return new Promise((resolve) =>
      this.add(requestBytes, (waitedMs) => {
        const runs = !this.shedder.sheds(waitedMs, timeoutMs, gone());
        resolve(runs ? { waitedMs } : undefined);
        return runs;
      }),
    );
  }

  /** Forgets the calls that wait: for when their connections have been closed. */
  clear(): void {
    this.#first = undefined;
    this.#last = undefined;
    this.#bytes = 0;
  }

  #startFirst(now: number): boolean {
    const { start, bytes, queuedAt, next } = this.#first as Entry;
    this.#first = next;
    if (next === undefined) this.#last = undefined;
    this.#bytes -= bytes;
    return start(now - queuedAt);
  }

  #rest(): void {
    this.#restingSince = performance.now();
    setImmediate(this.#beginSlice);
  }

  readonly #endTurn = (): void => {
    this.#turnCalls = 0;
  };

  readonly #beginSlice = (): void => {
    const now = performance.now();
    this.#sliceEnds = now + Math.max(SLICE_MS, (now - this.#restingSince) * (this.shedder.overloaded ? 1 : PRECEDENCE));
    this.#batch = 1;
    this.#runBatch(now);
  };

  #runBatch(began: number): void {
    this.#batchBegan = began;
    for (let left = this.#batch, now = began; left > 0 && this.#first !== undefined && now < this.#sliceEnds; ) {
      if (this.#startFirst(now)) left--;
      now = performance.now();
    }
    // A call may do its work in promise jobs. A tick that one of them asks for comes after them all.
    queueMicrotask(() => process.nextTick(this.#endBatch));
  }

  readonly #endBatch = (): void => {
    const now = performance.now();
    this.#batch = now - this.#batchBegan < BATCH_MS ? Math.min(2 * this.#batch, LARGEST_BATCH) : 1;
    if (this.#first === undefined) this.#working = false;
    else if (now < this.#sliceEnds) this.#runBatch(now);
    else this.#rest();
  };
}
