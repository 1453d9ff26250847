import type { Invocation, Invoker, Result } from "../../core/invoker.js";
import type { Endpoint, Target } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import type { Connection, Subchannel } from "./subchannel.js";
import type { SubchannelPool } from "./subchannel-pool.js";

/** A call that needs a connection. It may have settled by the time that it is told of one. */
export interface PendingCall<C> {
  join(connection: C): void;
  fail(error: RpcError): void;
}

/** Works out once what all calls of a method at `endpoint` share. The result makes a call and passes it to `send`. */
export type MethodPlanner<C extends Connection> = (
  method: Method,
  endpoint: SubchannelEndpoint<C>,
) => Invoker["invoke"];

/**
 * One service's share of a Subchannel.
 * While there is no connection, calls wait here in order, up to `limits.queuedCalls` of them.
 */
export class SubchannelEndpoint<C extends Connection> implements Endpoint {
  readonly target: Target;
  readonly subchannel: Subchannel<C>;
  readonly #pool: SubchannelPool<C>;
  readonly #plan: MethodPlanner<C>;
  #methods: WeakMap<Method, Invoker["invoke"]> | undefined;
  #waiting: Set<PendingCall<C>> | undefined;

  constructor(target: Target, pool: SubchannelPool<C>, plan: MethodPlanner<C>) {
    this.target = target;
    this.#pool = pool;
    this.#plan = plan;
    this.subchannel = pool.acquire(target.url, this);
  }

  get available(): boolean {
    return this.subchannel.available;
  }

  invoke(invocation: Invocation): Promise<Result> {
    return (this.#methods?.get(invocation.method) ?? this.#addMethod(invocation.method))(invocation);
  }

  async connect(): Promise<void> {
    await this.subchannel.connect();
  }

  close(): void {
    this.#pool.release(this.subchannel.address, this);
  }

  send(call: PendingCall<C>): void {
    const connection = this.subchannel.current;
    if (connection !== undefined && this.#waiting === undefined) {
      call.join(connection);
      return;
    }
    const { queuedCalls } = this.#pool.environment.limits;
    this.#waiting ??= this.#waitForConnection();
    if (this.#waiting.size < queuedCalls) this.#waiting.add(call);
    else call.fail(queueFull(queuedCalls));
  }

  withdraw(call: PendingCall<C>): void {
    this.#waiting?.delete(call);
  }

  #addMethod(method: Method): Invoker["invoke"] {
    const invoke = this.#plan(method, this);
    this.#methods ??= new WeakMap();
    this.#methods.set(method, invoke);
    return invoke;
  }

  #waitForConnection(): Set<PendingCall<C>> {
    const waiting = new Set<PendingCall<C>>();
    const release = (proceed: (call: PendingCall<C>) => void): void => {
      // A call that is sent again from here on waits for the next connection.
      this.#waiting = undefined;
      for (const call of waiting) proceed(call);
    };
    this.subchannel.connect().then(
      (connection) => release((call) => call.join(connection)),
      (error: RpcError) => release((call) => call.fail(error)),
    );
    return waiting;
  }
}

export function queueFull(queuedCalls: number): RpcError {
  const message = `limits.queuedCalls (${queuedCalls}) calls are already waiting for the provider`;
  return new RpcError("resource_exhausted", message, { retryable: true, undelivered: true });
}
