const OVERFLOW_FACTOR = 8;

/**
 * Counts the bytes that one connection makes the server hold beyond what it sent: answers that it has
 * not read, and requests that were inflated. Past the limit its further calls wait for their turn.
 */
export class Backlog {
  /** Calls that were running before the limit was reached still bring answers; past this they are not kept. */
  readonly overflowBytes: number;
  readonly #limit: number;
  readonly #waiting = new Set<() => void>();
  #bytes = 0;
  #admitting = false;

  constructor(limit: number) {
    this.overflowBytes = OVERFLOW_FACTOR * limit;
    this.#limit = limit;
  }

  get congested(): boolean {
    return this.#bytes > this.#limit || this.#waiting.size > 0;
  }

  get overflowing(): boolean {
    return this.#bytes > this.overflowBytes;
  }

  hold(bytes: number): void {
    this.#bytes += bytes;
  }

  release(bytes: number): void {
    this.#bytes -= bytes;
    this.#admitSoon();
  }

  wait(proceed: () => void): void {
    this.#waiting.add(proceed);
    this.#admitSoon();
  }

  withdraw(proceed: () => void): void {
    this.#waiting.delete(proceed);
  }

  /** One call a turn, so that its answer is counted before the next one starts. */
  #admitSoon(): void {
    if (this.#admitting || this.#waiting.size === 0 || this.#bytes > this.#limit) return;
    this.#admitting = true;
    setImmediate(() => {
      this.#admitting = false;
      const [first] = this.#waiting;
      if (first === undefined || this.#bytes > this.#limit) return;
      this.#waiting.delete(first);
      first();
      this.#admitSoon();
    });
  }
}
