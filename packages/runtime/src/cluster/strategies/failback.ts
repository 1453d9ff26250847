import type { Logger } from "../../core/logger.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import { integerOr } from "../../core/url-params.js";
import { type Call, callFailure } from "../call.js";
import { retriesOf } from "./failover.js";

const PERIOD_MS = 5000;
const DEFAULT_RETRIES = 3;
const DEFAULT_TASKS = 100;

/** Failed calls of one service that are sent again in the background. They do not keep the process alive. */
export class FailbackQueue {
  readonly #logger: Logger;
  /** A call stays here during its attempts too, so that they count against the bound. */
  readonly #timers = new Map<Call, NodeJS.Timeout>();
  #closed = false;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  add(call: Call, error: unknown): void {
    if (this.#timers.size >= integerOr(call.setting("failbacktasks"), DEFAULT_TASKS)) {
      this.#drop(call, error, "the failback queue is full");
    } else {
      this.#schedule(call, error, retriesOf(call, DEFAULT_RETRIES));
    }
  }

  close(): void {
    this.#closed = true;
    if (this.#timers.size > 0) this.#logger.warn({ calls: this.#timers.size }, "failback drops its queued calls");
    for (const timer of this.#timers.values()) clearTimeout(timer);
    this.#timers.clear();
  }

  #schedule(call: Call, error: unknown, retriesLeft: number): void {
    if (this.#closed || retriesLeft <= 0 || !(error instanceof RpcError && error.retryable)) {
      this.#drop(call, error, "failback gives up on a call");
      return;
    }
    const retry = async (): Promise<void> => {
      if (!call.repeatable) return this.#drop(call, error, "failback gives up on a call");
      try {
        await call.attempt(call.pick());
        this.#timers.delete(call);
      } catch (next) {
        this.#schedule(call, callFailure(call.invocation, next, call.tried), retriesLeft - 1);
      }
    };
    this.#timers.set(call, setTimeout(retry, PERIOD_MS).unref());
  }

  #drop(call: Call, error: unknown, message: string): void {
    this.#timers.delete(call);
    this.#logger.warn({ reason: messageOf(error) }, message);
  }
}
