import type { RpcError } from "../core/rpc-error.js";

/** What a consumer passes for a callback argument: an object with the listener's methods. */
export type Callback<Server> = Server & {
  /** Runs when a provider can no longer call this object: a call has released it, or the connection has ended. */
  $released?(reason: RpcError): unknown;
};

/** What a provider receives for a callback argument: a client of the consumer's object. */
export type CallbackStub<Client> = Client & {
  /** Aborts when the consumer has released its object, or the connection has ended. Calls fail from then on. */
  readonly $signal: AbortSignal;
};
