import type { Invocation, Invoker } from "../core/invoker.js";
import { RpcError } from "../core/rpc-error.js";
import { checkOptions, integer, listOf, type Rules, text } from "../options/option-rule.js";
import { invokeUntilEnd } from "./call-end.js";
import type { Filter, FilterSite } from "./filter.js";

interface LimitScope {
  /** The methods that share the limit, by their TypeScript names. Default: all of the service. */
  readonly methods?: readonly string[] | undefined;
}

export interface ConcurrencyLimitOptions extends LimitScope {
  /** Calls in flight, open streams included. */
  readonly max: number;
}

export interface RateLimitOptions extends LimitScope {
  /** Calls for each interval. That many may also come at once. */
  readonly calls: number;
  /** Default 1000. */
  readonly intervalMs?: number | undefined;
}

const count = integer(1, Number.MAX_SAFE_INTEGER);
const CONCURRENCY: Rules<ConcurrencyLimitOptions> = { max: count, methods: listOf(text) };
const RATE: Rules<RateLimitOptions> = { calls: count, intervalMs: count, methods: listOf(text) };

/** Refuses a call while `max` are in flight. Each service counts its own. */
export function concurrencyLimit(options: ConcurrencyLimitOptions): Filter {
  checkOptions(CONCURRENCY, options, "concurrencyLimit", "max");
  const { max, methods } = options;
  return (next, site) => scoped(next, site, methods, new CallsInFlight().limit(next, site.key.name, max).invoke);
}

/** Counts calls under the name of a service or a method. The counts outlive a change of the limit. */
export class CallsInFlight {
  readonly #counts = new Map<string, number>();

  limit(next: Invoker, name: string, max: number): Invoker {
    const counts = this.#counts;
    const release = (): void => {
      const count = (counts.get(name) ?? 1) - 1;
      if (count === 0) counts.delete(name);
      else counts.set(name, count);
    };
    return {
      invoke(invocation) {
        const count = counts.get(name) ?? 0;
        if (count >= max) return refuse(`${name} is at its limit of ${max} calls in flight`);
        counts.set(name, count + 1);
        return invokeUntilEnd(next, invocation, release);
      },
    };
  }
}

/** Refuses the calls beyond a rate, by a token bucket for each service. */
export function rateLimit(options: RateLimitOptions): Filter {
  checkOptions(RATE, options, "rateLimit", "calls");
  const { calls, intervalMs = 1000, methods } = options;
  return (next, site) => {
    let tokens = calls;
    let filledAt = performance.now();
    return scoped(next, site, methods, (invocation) => {
      const now = performance.now();
      tokens = Math.min(calls, tokens + ((now - filledAt) * calls) / intervalMs);
      filledAt = now;
      if (tokens < 1) return refuse(`${site.key.name} is at its limit of ${calls} calls in ${intervalMs} ms`);
      tokens--;
      return next.invoke(invocation);
    });
  };
}

/** A limit that names methods stays out of a service with none of them, since it may be set for a whole app. */
function scoped(next: Invoker, site: FilterSite, methods: LimitScope["methods"], limited: Invoker["invoke"]): Invoker {
  if (methods === undefined) return { invoke: limited };
  if (!site.service.methods.some(({ localName }) => methods.includes(localName))) {
    site.logger.warn({ service: site.key.name, methods }, "a limit names no method of this service");
    return next;
  }
  return {
    invoke: (invocation: Invocation) =>
      methods.includes(invocation.method.localName) ? limited(invocation) : next.invoke(invocation),
  };
}

export function refuse(reason: string): Promise<never> {
  return Promise.reject(new RpcError("resource_exhausted", reason, { retryable: true, undelivered: true }));
}
