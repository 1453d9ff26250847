import type { Invocation, Result } from "../core/invoker.js";
import { defaultTimeoutMs } from "../core/protocol.js";
import { RpcError, toRpcError } from "../core/rpc-error.js";
import type { Provider } from "../directory/directory.js";
import type { Picker } from "./picker.js";
import type { ClusterCall } from "./policies.js";
import type { Safeguards } from "./safeguards.js";
import type { Sticky } from "./sticky.js";

const NONE: readonly Provider[] = [];
const ADDRESSES_SHOWN = 10;

export type Run = (invocation: Invocation) => Promise<Result>;

/** Where the calls of one method find their providers. */
export interface Plan {
  readonly picker: Picker;
  readonly sticky: Sticky | undefined;
  readonly safeguards: Safeguards;
  /** Calls keep to their provider, by stickiness or by hash, so that providers' latencies cannot be compared. */
  readonly steady: boolean;
  setting(key: string): string | undefined;
  /** Lists the providers afresh. Throws an RpcError that says why if there is none. */
  list(invocation: Invocation): readonly Provider[];
}

/** There was no provider to try. It is the `cause` of the error that the caller gets. */
export class NoProviderError extends Error {}

export function noProvider(reason: string): RpcError {
  return new RpcError("unavailable", `no provider: ${reason}`, { cause: new NoProviderError(reason) });
}

export class Call implements ClusterCall {
  readonly invocation: Invocation;
  /** The attempts after the first that counted against `retries`. */
  retried = 0;
  readonly #plan: Plan;
  #tried = NONE;

  constructor(plan: Plan, invocation: Invocation) {
    this.#plan = plan;
    this.invocation = invocation;
    plan.safeguards.budget?.countCall();
  }

  get safeguards(): Safeguards {
    return this.#plan.safeguards;
  }

  /** One entry for each attempt so far. */
  get tried(): readonly Provider[] {
    return this.#tried;
  }

  /** Whether another attempt may be made. */
  get repeatable(): boolean {
    const { signal, deadline } = this.invocation.options;
    return !signal?.aborted && (deadline === undefined || Date.now() < deadline);
  }

  providers(): readonly Provider[] {
    return this.#plan.list(this.invocation);
  }

  pick(): Provider {
    const { sticky, safeguards } = this.#plan;
    const providers = this.providers();
    const admitted = safeguards.outliers?.admit(providers, this.invocation.method) ?? providers;
    const kept = sticky?.find(admitted, this.#tried);
    if (kept !== undefined) return kept;
    let picked = this.#balance(admitted);
    // A sick provider is better than one that cannot be reached, or that has just failed this call.
    if (admitted !== providers && (!picked.available || this.#tried.includes(picked)))
      picked = this.#balance(providers);
    sticky?.keep(picked);
    return picked;
  }

  #balance(providers: readonly Provider[]): Provider {
    const { picker } = this.#plan;
    return this.#tried === NONE
      ? picker.pick(providers, this.invocation)
      : picker.repick(providers, this.invocation, this.#tried);
  }

  /** How long an attempt at `provider` would wait for its answer. */
  timeoutAt(provider: Provider): number {
    const { method, options } = this.invocation;
    const leftMs = (options.deadline ?? Number.POSITIVE_INFINITY) - Date.now();
    return Math.min(leftMs, options.timeoutMs ?? usualTimeoutMs(provider, method));
  }

  attempt(provider: Provider): Promise<Result> {
    this.#tried = this.#tried === NONE ? [provider] : [...this.#tried, provider];
    const { deadline } = this.invocation.options;
    const invocation = deadline === undefined ? this.invocation : within(deadline, this.invocation, provider);
    if (invocation === undefined) return Promise.reject(new RpcError("deadline_exceeded", "the deadline has passed"));
    const { picker, safeguards, steady } = this.#plan;
    const done = picker.balancer.track?.(provider, invocation);
    const sent = this.send(provider, invocation);
    safeguards.outliers?.watch(provider, invocation, sent, !steady);
    return done === undefined ? sent : report(sent, done);
  }

  setting(key: string): string | undefined {
    return this.#plan.setting(key);
  }

  protected send(provider: Provider, invocation: Invocation): Promise<Result> {
    return provider.invoke(invocation);
  }
}

/** Shortens the attempt's timeout to the time that is left; undefined if none is. */
function within(deadline: number, invocation: Invocation, provider: Provider): Invocation | undefined {
  const { method, options } = invocation;
  const leftMs = Math.ceil(deadline - Date.now());
  // Only a call's own timeout bounds a whole stream.
  const usualMs = method.kind === "unary" ? usualTimeoutMs(provider, method) : leftMs;
  const timeoutMs = Math.min(leftMs, options.timeoutMs ?? usualMs);
  return leftMs > 0 ? { ...invocation, options: { ...options, timeoutMs } } : undefined;
}

function usualTimeoutMs(provider: Provider, method: Invocation["method"]): number {
  return provider.settings(method).timeoutMs ?? defaultTimeoutMs(provider.url.protocol);
}

async function report(attempt: Promise<Result>, done: (failed: boolean) => void): Promise<Result> {
  let failed = true;
  try {
    const result = await attempt;
    failed = false;
    return result;
  } finally {
    done(failed);
  }
}

/** Adds the service, the method and the addresses tried to an error that gives only the cause. */
export function callFailure(invocation: Invocation, thrown: unknown, tried = NONE): RpcError {
  const { code, message, cause, details, retryable, undelivered, peerMessage } = toRpcError(thrown, "internal");
  const call = `${invocation.service.name}.${invocation.method.name}`;
  return new RpcError(code, `${call} failed${describeAttempts(tried)}: ${message}`, {
    cause,
    details,
    retryable,
    peerMessage,
    // Only the last attempt's error is known here.
    undelivered: tried.length === 0 || (tried.length === 1 && undelivered),
  });
}

function describeAttempts(tried: readonly Provider[]): string {
  if (tried.length === 0) return "";
  const addresses = [...new Set(tried.map((provider) => provider.address))];
  const more = addresses.length > ADDRESSES_SHOWN ? ` and ${addresses.length - ADDRESSES_SHOWN} more` : "";
  const count = tried.length > 1 ? ` after ${tried.length} attempts` : "";
  return ` at ${addresses.slice(0, ADDRESSES_SHOWN).join(", ")}${more}${count}`;
}
