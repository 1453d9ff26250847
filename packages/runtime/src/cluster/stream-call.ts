import { type AnyIterable, isIterable, iteratorOf } from "../async/iterable.js";
import type { Invocation, Result } from "../core/invoker.js";
import { RpcError } from "../core/rpc-error.js";
import type { Provider } from "../directory/directory.js";
import { Call, callFailure } from "./call.js";

/** A call with a stream either way. It can be repeated only until an attempt has taken a request. */
export class StreamCall extends Call {
  /** Set by a cluster that sends a refused stream elsewhere. */
  onRefused: ((error: RpcError) => Promise<Result>) | undefined;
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
    // Anything else is left for the transport to refuse.
    const lent = kind !== "server_streaming" && isIterable(source);
    const result = await provider.invoke(lent ? { ...invocation, args: [this.#lend(source)] } : invocation);
    if (kind === "client_streaming" || result.exception !== undefined) return result;
    return { ...result, value: this.#responses(result, tried) };
  }

  /** A transport opens a stream before the provider has accepted it, so a refusal arrives at the first read. */
  #responses({ value, attachments }: Result, tried: readonly Provider[]): AsyncIterableIterator<unknown> {
    const source = (value as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    let unread = true;
    let successor: Promise<Result> | undefined;
    const responses: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => responses,
      next: async () => {
        try {
          if (successor === undefined) {
            const step = await source.next();
            unread = false;
            return step;
          }
        } catch (error) {
          if (!(error instanceof RpcError)) throw error;
          const refused = error.undelivered || error.code === "resource_exhausted";
          successor ??= unread && refused ? this.onRefused?.(error) : undefined;
          if (successor === undefined) throw callFailure(this.invocation, error, tried);
        }
        const later = await successor;
        try {
          if (later.exception !== undefined) throw later.exception;
          return await (later.value as AsyncIterator<unknown>).next();
        } finally {
          Object.defineProperties(attachments, Object.getOwnPropertyDescriptors(later.attachments));
        }
      },
      return: async () => {
        unread = false;
        const later = await successor?.catch(() => undefined);
        await ((later?.value as AsyncIterator<unknown> | undefined) ?? source).return?.();
        return { done: true, value: undefined };
      },
    };
    return responses;
  }

  /** The requests as one attempt sees them: it can neither read nor close them once a later one has begun. */
  #lend(source: AnyIterable): AsyncIterableIterator<unknown> {
    const attempts = this.tried;
    const lent: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => lent,
      next: async () => {
        if (this.tried !== attempts) throw new RpcError("canceled", "a later attempt has taken over the requests");
        this.#requests ??= iteratorOf(source);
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
