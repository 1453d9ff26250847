import { type AnyIterable, isIterable, iteratorOf } from "../async/iterable.js";
import { POLL, type Pollable } from "../async/shortcuts.js";
import type { Attachments, Invocation, Result } from "../core/invoker.js";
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
    return { ...result, value: new Responses(this, result, tried) };
  }

  /** The requests as one attempt sees them: it can neither read nor close them once a later one has begun. */
  #lend(source: AnyIterable): AsyncIterableIterator<unknown> {
    const attempts = this.tried;
    const lent: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => lent,
      // An async function would put a promise of its own around that of each request.
      next: () => {
        try {
          if (this.tried !== attempts) throw new RpcError("canceled", "a later attempt has taken over the requests");
          this.#requests ??= iteratorOf(source);
          return Promise.resolve(this.#requests.next());
        } catch (error) {
          return Promise.reject(error);
        }
      },
      return: async () => {
        if (this.tried === attempts) await this.#requests?.return?.();
        return { done: true, value: undefined };
      },
    };
    return lent;
  }
}

/** One attempt's responses. A transport opens a stream before the provider has accepted it, so a refusal arrives at the first read. */
class Responses implements AsyncIterableIterator<unknown>, Pollable {
  readonly #call: StreamCall;
  readonly #source: Pollable;
  readonly #attachments: Attachments;
  readonly #tried: readonly Provider[];
  #unread = true;
  #successor: Promise<Result> | undefined;

  constructor(call: StreamCall, { value, attachments }: Result, tried: readonly Provider[]) {
    this.#call = call;
    this.#source = (value as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    this.#attachments = attachments;
    this.#tried = tried;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [POLL](): IteratorYieldResult<unknown> | undefined {
    return this.#unread ? undefined : this.#source[POLL]?.();
  }

  async next(): Promise<IteratorResult<unknown>> {
    try {
      if (this.#successor === undefined) {
        const step = await this.#source.next();
        this.#unread = false;
        return step;
      }
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      const refused = error.undelivered || error.code === "resource_exhausted";
      this.#successor ??= this.#unread && refused ? this.#call.onRefused?.(error) : undefined;
      if (this.#successor === undefined) throw callFailure(this.#call.invocation, error, this.#tried);
    }
    const later = await this.#successor;
    try {
      if (later.exception !== undefined) throw later.exception;
      return await (later.value as AsyncIterator<unknown>).next();
    } finally {
      Object.defineProperties(this.#attachments, Object.getOwnPropertyDescriptors(later.attachments));
    }
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#unread = false;
    const later = await this.#successor?.catch(() => undefined);
    await ((later?.value as AsyncIterator<unknown> | undefined) ?? this.#source).return?.();
    return { done: true, value: undefined };
  }
}
