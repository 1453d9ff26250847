import type { Invocation, Result } from "../core/invoker.js";
import { RpcError } from "../core/rpc-error.js";
import { watchStream } from "../core/watch-stream.js";
import type { Provider } from "../directory/directory.js";
import { Call, callFailure } from "./call.js";

/** A call with a stream either way. It can be repeated only until an attempt has taken a request. */
export class StreamCall extends Call {
  #requests: AsyncIterator<unknown> | Iterator<unknown> | undefined;

  override get repeatable(): boolean {
    return super.repeatable && this.#requests === undefined;
  }

  protected override async send(provider: Provider, invocation: Invocation): Promise<Result> {
    const { tried } = this;
    const { kind } = invocation.method;
    if (this.#requests !== undefined)
      throw new RpcError("failed_precondition", "an earlier attempt has read the requests");
    const source = invocation.args[0];
    const lent = kind !== "server_streaming" && isIterable(source);
    const result = await provider.invoke(lent ? { ...invocation, args: [this.#lend(source)] } : invocation);
    if (kind === "client_streaming" || result.exception !== undefined) return result;
    const value = watchStream(result.value as AsyncIterable<unknown>, ({ error }) => {
      if (error instanceof RpcError) throw callFailure(invocation, error, tried);
    });
    return { ...result, value };
  }

  /** The requests as one attempt sees them: it can neither read nor close them once a later one has begun. */
  #lend(source: AsyncIterable<unknown> | Iterable<unknown>): AsyncIterableIterator<unknown> {
    const attempts = this.tried;
    const lent: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => lent,
      next: async () => {
        if (this.tried !== attempts) throw new RpcError("canceled", "a later attempt has taken over the requests");
        this.#requests ??= Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
        return this.#requests.next();
      },
      return: async () => {
        if (this.tried === attempts) await this.#requests?.return?.();
        return { done: true, value: undefined };
      },
    };
    return lent;
  }
}

/** Anything else is left for the transport to refuse. */
function isIterable(value: unknown): value is AsyncIterable<unknown> | Iterable<unknown> {
  return typeof value === "object" && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);
}
