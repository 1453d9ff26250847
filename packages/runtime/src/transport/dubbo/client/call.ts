import { onAbort } from "../../../async/on-abort.js";
import type { Invocation, Result } from "../../../core/invoker.js";
import { abortError, RpcError } from "../../../core/rpc-error.js";
import type { JavaMethod } from "../../../core/service.js";
import type { PendingCall } from "../../connection/endpoint.js";
import type { Timeout, Timeouts } from "../../connection/timeouts.js";
import type { FrameId } from "../wire/frame.js";
import type { Route } from "./codec.js";

/** Has a call until it settles: first its endpoint, and then its connection. */
interface Holder {
  send(call: OutgoingCall): void;
  withdraw(call: OutgoingCall): void;
}

/** One attempt at a call, from `invoke` until it settles, which it does exactly once. */
export class OutgoingCall implements FrameId, PendingCall<Holder> {
  /** A serial number, which tells this call's reply from a late one for an earlier call in its slot. */
  idHigh = 0;
  /** The call's slot in its connection; -1 until it is written. */
  idLow = -1;
  readonly invocation: Invocation;
  readonly route: Route;
  readonly method: JavaMethod;
  readonly timeoutMs: number;
  readonly result: Promise<Result>;
  readonly #timeouts: Timeouts<OutgoingCall>;
  readonly #timeout: Timeout<OutgoingCall>;
  readonly #unwatch: (() => void) | undefined;
  /** Undefined once the call has settled. */
  #holder: Holder | undefined;
  #resolve!: (result: Result) => void;
  #reject!: (error: RpcError) => void;

  constructor(invocation: Invocation, route: Route, timeouts: Timeouts<OutgoingCall>, endpoint: Holder) {
    const { signal, timeoutMs = route.timeoutMs } = invocation.options;
    this.invocation = invocation;
    this.route = route;
    this.method = route.method;
    this.timeoutMs = timeoutMs;
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#holder = endpoint;
    this.#timeouts = timeouts;
    this.#timeout = timeouts.start(this, timeoutMs);
    this.#unwatch = signal === undefined ? undefined : this.#watch(signal);
  }

  join(connection: Holder): void {
    if (this.#holder === undefined) return;
    this.#holder = connection;
    connection.send(this);
  }

  succeed(result: Result): void {
    this.#release();
    this.#resolve(result);
  }

  fail(error: RpcError): void {
    this.#release();
    this.#reject(error);
  }

  expire(): void {
    const what = this.idLow < 0 ? "the request could not be sent" : "no reply";
    this.fail(new RpcError("deadline_exceeded", `${what} within the timeout of ${this.timeoutMs} ms`));
  }

  #watch(signal: AbortSignal): () => void {
    return onAbort(signal, () => this.fail(abortError(signal)));
  }

  #release(): void {
    this.#timeouts.cancel(this.#timeout);
    this.#unwatch?.();
    this.#holder?.withdraw(this);
    this.#holder = undefined;
  }
}
