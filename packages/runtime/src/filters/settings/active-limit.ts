import { onAbort } from "../../async/on-abort.js";
import { MAX_TIMER_MS } from "../../async/timers.js";
import type { Invocation, Invoker } from "../../core/invoker.js";
import { abortError, RpcError } from "../../core/rpc-error.js";
import { invokeUntilEnd } from "../call-end.js";

export interface ActiveLimit {
  /** Names one method at one provider. */
  readonly key: string;
  readonly max: number;
  /** How long a call waits, unless it has a timeout of its own. */
  readonly timeoutMs: number;
  /** Aborts when the provider is dropped, or replaced by one with other settings. */
  readonly retired: AbortSignal;
}

interface Slots {
  max: number;
  active: number;
  /** In the order of arrival. */
  readonly waiting: Set<() => void>;
}

/** Dubbo's `actives`: a call beyond the limit waits for an earlier one to end. The counts outlive a change of it. */
export class ActiveCalls {
  readonly #slots = new Map<string, Slots>();

  limit(next: Invoker, limit: ActiveLimit): Invoker {
    const { key, max } = limit;
    return {
      invoke: (invocation) => {
        const slots = this.#slots.get(key) ?? { max, active: 0, waiting: new Set() };
        this.#slots.set(key, slots);
        slots.max = max;
        const release = (): void => this.#release(key, slots);
        if (slots.active >= max) {
          return waitForSlot(slots, limit, invocation).then(() => invokeUntilEnd(next, shortened(invocation), release));
        }
        slots.active++;
        return invokeUntilEnd(next, invocation, release);
      },
    };
  }

  #release(key: string, slots: Slots): void {
    slots.active--;
    for (const admit of slots.waiting) {
      if (slots.active >= slots.max) break;
      slots.active++;
      admit();
    }
    if (slots.active === 0) this.#slots.delete(key);
  }
}

function waitForSlot({ waiting }: Slots, limit: ActiveLimit, { options }: Invocation): Promise<void> {
  const { signal, timeoutMs = limit.timeoutMs } = options;
  if (signal?.aborted) return Promise.reject(abortError(signal));
  return new Promise((resolve, reject) => {
    const end = (error?: RpcError): void => {
      waiting.delete(end);
      clearTimeout(timer);
      for (const unwatch of watches) unwatch?.();
      if (error === undefined) resolve();
      else reject(error);
    };
    const timer = setTimeout(
      () => {
        const message = `waited ${timeoutMs} ms at the limit of ${limit.max} active calls`;
        end(new RpcError("resource_exhausted", message, { retryable: true }));
      },
      Math.min(timeoutMs, MAX_TIMER_MS),
    );
    const watches = [
      signal && onAbort(signal, () => end(abortError(signal))),
      onAbort(limit.retired, () =>
        end(new RpcError("unavailable", "the provider changed while the call waited", { undelivered: true })),
      ),
    ];
    waiting.add(end);
  });
}

/** The wait has used up some of the time to the call's deadline. */
function shortened(invocation: Invocation): Invocation {
  const { options } = invocation;
  if (options.deadline === undefined) return invocation;
  const leftMs = Math.max(1, Math.ceil(options.deadline - Date.now()));
  return { ...invocation, options: { ...options, timeoutMs: Math.min(leftMs, options.timeoutMs ?? leftMs) } };
}
