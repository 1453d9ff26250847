import { MAX_TIMER_MS } from "../../async/timers.js";

/** A running timeout; pass it to `cancel`. */
export interface Timeout<T> {
  readonly item: T;
  readonly expiresAt: number;
  /** Its place in the heap or among the recent ones; -1 once it has expired or been cancelled. */
  index: number;
}

/** Many timeouts on one timer, which does not keep the process alive. */
export class Timeouts<T> {
  readonly #expire: (item: T) => void;
  readonly #heap: Timeout<T>[] = [];
  /** In no order. Most are cancelled before the timer fires, and only the rest are sorted into the heap. */
  readonly #recent: Timeout<T>[] = [];
  #timer: NodeJS.Timeout | undefined;
  #firesAt = Number.POSITIVE_INFINITY;

  constructor(expire: (item: T) => void) {
    this.#expire = expire;
  }

  get size(): number {
    return this.#heap.length + this.#recent.length;
  }

  start(item: T, timeoutMs: number): Timeout<T> {
    const timeout = { item, expiresAt: performance.now() + timeoutMs, index: this.#recent.length };
    this.#recent.push(timeout);
    if (timeout.expiresAt < this.#firesAt) this.#arm(timeout.expiresAt);
    return timeout;
  }

  /** Leaves the timer as it is: firing early once costs less than setting it again for every call. */
  cancel(timeout: Timeout<T>): void {
    const { index } = timeout;
    if (index < 0) return;
    timeout.index = -1;
    const list = index < this.#recent.length && this.#recent[index] === timeout ? this.#recent : this.#heap;
    const last = list.pop();
    if (last === undefined || last === timeout) return;
    list[index] = last;
    last.index = index;
    if (list === this.#recent) return;
    this.#siftUp(last);
    this.#siftDown(last);
  }

  /** Drops every timeout, and returns their items. */
  clear(): T[] {
    clearTimeout(this.#timer);
    this.#firesAt = Number.POSITIVE_INFINITY;
    const dropped = [...this.#heap.splice(0), ...this.#recent.splice(0)];
    for (const timeout of dropped) timeout.index = -1;
    return dropped.map(({ item }) => item);
  }

  #arm(at: number): void {
    clearTimeout(this.#timer);
    this.#firesAt = at;
    const delayMs = Math.min(Math.max(Math.ceil(at - performance.now()), 1), MAX_TIMER_MS);
    this.#timer = setTimeout(() => this.#fire(), delayMs).unref();
  }

  #fire(): void {
    const now = performance.now();
    this.#sortRecent();
    for (let first = this.#heap[0]; first !== undefined && first.expiresAt <= now; first = this.#heap[0]) {
      this.cancel(first);
      this.#expire(first.item);
    }
    // An expiry may have started more.
    this.#sortRecent();
    this.#firesAt = Number.POSITIVE_INFINITY;
    if (this.#heap[0] !== undefined) this.#arm(this.#heap[0].expiresAt);
  }

  #sortRecent(): void {
    for (const timeout of this.#recent.splice(0)) {
      this.#place(timeout, this.#heap.length);
      this.#siftUp(timeout);
    }
  }

  #place(timeout: Timeout<T>, index: number): void {
    this.#heap[index] = timeout;
    timeout.index = index;
  }

  #swap(a: Timeout<T>, b: Timeout<T>): void {
    const { index } = a;
    this.#place(a, b.index);
    this.#place(b, index);
  }

  #siftUp(timeout: Timeout<T>): void {
    while (timeout.index > 0) {
      const parent = this.#heap[(timeout.index - 1) >> 1];
      if (parent === undefined || parent.expiresAt <= timeout.expiresAt) return;
      this.#swap(timeout, parent);
    }
  }

  #siftDown(timeout: Timeout<T>): void {
    for (;;) {
      const left = this.#heap[2 * timeout.index + 1];
      const right = this.#heap[2 * timeout.index + 2];
      const child = left !== undefined && right !== undefined && right.expiresAt < left.expiresAt ? right : left;
      if (child === undefined || timeout.expiresAt <= child.expiresAt) return;
      this.#swap(timeout, child);
    }
  }
}
