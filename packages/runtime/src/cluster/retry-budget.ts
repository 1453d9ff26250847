import { onAbort } from "../async/on-abort.js";
import { MAX_TIMER_MS } from "../async/timers.js";
import { TimeoutWave } from "./timeout-wave.js";

/** How many retries that fail, and how many hedges, a consumed service may send. */
export interface RetryBudgetOptions {
  /** As a share of the calls. Default 10. */
  readonly percent?: number | undefined;
  /** However few calls there are. Default 10. */
  readonly minPerSecond?: number | undefined;
  /** The most that can be saved up, which is also what there is at the start. Default 100. */
  readonly burst?: number | undefined;
}

/**
 * A token bucket like Finagle's RetryBudget, with two differences. A retry that is answered gets its token back, so
 * only futile ones are limited. And when the bucket is empty, a call waits to see how a retry that is under way ends, so
 * that a thousand calls which lose one connection together all move to a healthy provider.
 */
export class RetryBudget {
  readonly #perCall: number;
  readonly #perMs: number;
  readonly #burst: number;
  readonly #wave: TimeoutWave;
  #tokens: number;
  /** Since the last refill. */
  #calls = 0;
  #refilledAt = performance.now();
  #underWay = 0;
  readonly #waiting = new Set<(answered: boolean) => void>();

  constructor({ percent = 10, minPerSecond = 10, burst = 100 }: RetryBudgetOptions) {
    this.#perCall = percent / 100;
    this.#perMs = minPerSecond / 1000;
    this.#burst = this.#tokens = burst;
    this.#wave = new TimeoutWave(minPerSecond, burst, this.#perCall);
  }

  countCall(): void {
    this.#calls++;
    this.#wave.countCall();
  }

  /** Spends a token, if there is one. */
  take(): boolean {
    const now = performance.now();
    const earned = Math.max(this.#calls * this.#perCall, (now - this.#refilledAt) * this.#perMs);
    this.#tokens = Math.min(this.#burst, this.#tokens + earned);
    this.#calls = 0;
    this.#refilledAt = now;
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }

  /** As `take`, for the retry of an attempt that has timed out after at most `timeoutMs`. */
  takeAfterTimeout(timeoutMs: number): boolean {
    return this.#wave.admits(timeoutMs) && this.take();
  }

  /** Follows a retry for which a token was taken. */
  follow(attempt: Promise<unknown>): void {
    this.#underWay++;
    const end = (answered: boolean): void => {
      this.#underWay--;
      if (answered) {
        this.#tokens++;
        this.#wave.end();
      }
      for (const wake of this.#waiting) wake(answered);
    };
    attempt.then(
      () => end(true),
      () => end(false),
    );
  }

  /** Whether the next retry to end is answered. False if there is none, or none ends in time. */
  async othersSucceed(waitMs: number, signal: AbortSignal | undefined): Promise<boolean> {
    if (this.#underWay === 0) return false;
    return new Promise((resolve) => {
      const wake = (answered = false): void => {
        this.#waiting.delete(wake);
        clearTimeout(timer);
        unwatch?.();
        resolve(answered);
      };
      const timer = setTimeout(wake, Math.min(waitMs, MAX_TIMER_MS));
      const unwatch = signal && onAbort(signal, wake);
      this.#waiting.add(wake);
    });
  }
}
