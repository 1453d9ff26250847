import type { Logger } from "../core/logger.js";
import { RpcError } from "../core/rpc-error.js";

/** The part of its timeout that a call may wait during overload. */
const MOST_PATIENCE = 0.5;
const LEAST_PATIENCE = 0.05;
/** How often patience is adjusted, and by how much of the way to its aim. */
const WINDOW_MS = 50;
const SMOOTHING = 0.25;
/** A miss is remembered for as long as its call waited, and at least this long. */
const MEMORY_MS = 1000;
/** During overload it is remembered this many times as long. Overload ends when none is. */
const OVERLOAD_MEMORY = 5;

/**
 * Decides which of the calls that have queued are refused.
 *
 * Ordinarily a call is refused only when it has waited out its whole timeout, so a caller that still waits loses
 * nothing. After a pause or a burst, that is the end of it. But if a call that came after the first miss is missed too,
 * the queue is a standing one, and each call that is run has nearly no time left. That is overload.
 *
 * Calls may then wait for only a part of their timeout, in proportion to the share of them that can be run. So the
 * heavier the load, the sooner the refusals come. Callers that wait for their answers offer fewer calls as the wait
 * grows, and so see that part grow until all their calls fit.
 */
export class LoadShedder {
  /** One error serves all refusals, since a stack trace would cost more than the rest of one. */
  readonly refusal: RpcError = new RpcError(
    "resource_exhausted",
    "the provider is too busy to run the call within its timeout or limits.queueDelayMs",
    { retryable: true },
  );
  readonly #queueDelayMs: number;
  readonly #logger: Pick<Logger, "warn">;
  #patience = 1;
  #firstMissAt = 0;
  #calmAt = 0;
  #windowEnds = 0;
  #offered = 0;
  #refused = 0;

  constructor(queueDelayMs: number, logger: Pick<Logger, "warn">) {
    this.#logger = logger;
    this.#queueDelayMs = queueDelayMs;
  }

  get overloaded(): boolean {
    return this.#patience < 1;
  }

  /** Whether `sheds` would refuse a call. It counts nothing. */
  isLate(waitedMs: number, timeoutMs: number | undefined): boolean {
    return waitedMs > this.#patience * this.#allowedMs(timeoutMs);
  }

  /** Whether to refuse a call whose turn has come. Ask once for each. `gone` says that its caller has given up. */
  sheds(waitedMs: number, timeoutMs: number | undefined, gone: boolean): boolean {
    const now = performance.now();
    if (now > this.#calmAt) this.#patience = 1;
    // A caller's clock starts before ours, so one that hangs up at its deadline does so before the call is late here.
    const missed = this.isLate(waitedMs, timeoutMs) || (gone && waitedMs > MOST_PATIENCE * this.#allowedMs(timeoutMs));
    if (missed) this.#miss(now, waitedMs);
    if (this.overloaded) this.#adjust(now, missed);
    return missed || gone;
  }

  #allowedMs(timeoutMs: number = this.#queueDelayMs): number {
    return Math.min(timeoutMs, this.#queueDelayMs);
  }

  #miss(now: number, waitedMs: number): void {
    if (now > this.#calmAt) this.#firstMissAt = now;
    else if (!this.overloaded && now - waitedMs > this.#firstMissAt) {
      this.#patience = MOST_PATIENCE;
      this.#beginWindow(now);
      this.#logger.warn({ waitedMs: Math.round(waitedMs) }, "overloaded: refusing calls that queue");
    }
    this.#calmAt = now + Math.max(MEMORY_MS, waitedMs) * (this.overloaded ? OVERLOAD_MEMORY : 1);
  }

  #adjust(now: number, refused: boolean): void {
    this.#offered++;
    if (refused) this.#refused++;
    if (now < this.#windowEnds) return;
    const aim = Math.max(LEAST_PATIENCE, MOST_PATIENCE * (1 - this.#refused / this.#offered));
    this.#patience += SMOOTHING * (aim - this.#patience);
    this.#beginWindow(now);
  }

  #beginWindow(now: number): void {
    this.#windowEnds = now + WINDOW_MS;
    this.#offered = 0;
    this.#refused = 0;
  }
}
