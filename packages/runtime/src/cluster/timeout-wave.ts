/** The rate of calls is measured over about this long. */
const RATE_MS = 5000;
/** A wave is over when no attempt has timed out for this long. */
const LULL_MS = 1000;
/** The share of a full budget with which a wave begins. */
const HEAD_START = 0.05;

/**
 * Keeps a budget's savings, and its minimum for low rates, from being spent on a loaded service whose providers all
 * time out. Until one of their retries is answered, only a share of the timeouts are retried, however short the outage.
 */
export class TimeoutWave {
  /** To make more calls than this in `RATE_MS` is load. */
  readonly #fewCalls: number;
  readonly #headStart: number;
  readonly #share: number;
  #calls = 0;
  #countedFrom = 0;
  #loadedUntil = Number.NEGATIVE_INFINITY;
  #allowance = 0;
  #endsAt = Number.NEGATIVE_INFINITY;

  constructor(minPerSecond: number, burst: number, share: number) {
    this.#fewCalls = (minPerSecond * RATE_MS) / 1000;
    this.#headStart = Math.ceil(burst * HEAD_START);
    this.#share = share;
  }

  /** Reads the clock only for the first and the last call of a batch. */
  countCall(): void {
    if (this.#calls++ === 0) this.#countedFrom = performance.now();
    if (this.#calls <= this.#fewCalls) return;
    const now = performance.now();
    if (now - this.#countedFrom < RATE_MS) this.#loadedUntil = now + RATE_MS;
    this.#calls = 0;
  }

  /** Whether an attempt that began at most `timeoutMs` ago, and has timed out, may be retried. */
  admits(timeoutMs: number): boolean {
    const now = performance.now();
    if (now - timeoutMs >= this.#loadedUntil) return true;
    if (now >= this.#endsAt) this.#allowance = this.#headStart;
    this.#endsAt = now + LULL_MS;
    this.#allowance += this.#share;
    if (this.#allowance < 1) return false;
    this.#allowance--;
    return true;
  }

  end(): void {
    this.#endsAt = Number.NEGATIVE_INFINITY;
  }
}
