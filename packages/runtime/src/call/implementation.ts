import type { Load } from "../admission/concurrency.js";
import type { Invocation, Invoker, Result } from "../core/invoker.js";
import type { Logger } from "../core/logger.js";
import { messageOf, RpcError } from "../core/rpc-error.js";
import { type Service, streamsResponses } from "../core/service.js";
import { JavaException } from "../schema/java-exception.js";
import { isError } from "../v8/realms.js";
import { CallContext } from "./call-context.js";
import { cameFromCall, isFailedCall, noteLogged, wasLogged } from "./failure-origin.js";
import { ServedStream } from "./served-stream.js";

type Handlers = Readonly<Record<string, (...args: unknown[]) => unknown>>;

/** The innermost Invoker of a provider: it calls the user's object. */
export class Implementation implements Invoker {
  readonly #handlers: Handlers;
  readonly #load: Load;
  readonly #logger: Logger;

  constructor(service: Service, implementation: unknown, load: Load, logger: Logger) {
    this.#handlers = implementation as Handlers;
    this.#load = load;
    this.#logger = logger;
    const missing = service.methods
      .filter((method) => method.format !== "java" || !method.optional)
      .map(({ localName }) => localName)
      .filter((name) => typeof this.#handlers?.[name] !== "function");
    if (missing.length > 0) {
      throw new TypeError(`provide(${service.name}): the implementation lacks ${missing.join(", ")}`);
    }
  }

  async invoke(invocation: Invocation): Promise<Result> {
    const { method, args, context } = invocation;
    const attachments = context?.responseAttachments ?? {};
    const handler = this.#handlers[method.localName];
    if (handler === undefined) {
      throw new RpcError("unimplemented", `this provider does not implement the default method ${method.name}`);
    }
    const pool = method.kind === "unary" ? this.#load.calls : this.#load.streams;
    pool.enter();
    if (context instanceof CallContext) context.markHandled();
    let stream: ServedStream | undefined;
    try {
      const returned = handler.call(this.#handlers, ...args, context);
      const value = isThenable(returned) ? await returned : returned;
      if (!streamsResponses(method)) return { value, exception: undefined, attachments };
      stream = new ServedStream(value, context, pool, (thrown) => {
        const exception = this.#exceptionOf(thrown, invocation);
        // What a handler throws as it obeys its signal does not say why the stream ended.
        return context?.signal?.aborted && isInterruption(thrown) ? context.signal.reason : exception;
      });
      return { value: stream, exception: undefined, attachments };
    } catch (thrown) {
      const exception = this.#exceptionOf(thrown, invocation);
      // Once the signal has aborted, what a handler throws must not stop a failover.
      if (context?.signal.aborted) throw context.signal.reason;
      return { value: undefined, exception, attachments };
    } finally {
      if (stream === undefined) pool.leave();
    }
  }

  /**
   * Wraps `filtered`, which is this Invoker inside its filters. Callers retry a rejection, so a filter's becomes an
   * exception if the handler has run, unless it asks for a retry. So does a failed call that the filter made.
   */
  guard(filtered: Invoker): Invoker {
    if (filtered === this) return this;
    return { invoke: (invocation) => filtered.invoke(invocation).catch((error) => this.#settle(error, invocation)) };
  }

  #settle(error: RpcError, invocation: Invocation): Result {
    const { context } = invocation;
    const handled = context instanceof CallContext && context.handled;
    // A filter's own bug is the cause of an `internal` error.
    const thrown = error.code === "internal" && !isFailedCall(error) ? (error.cause ?? error) : error;
    const final = (isFailedCall(error) || (handled && !error.retryable)) && !context?.signal.aborted;
    if ((final || thrown !== error) && (wasLogged(thrown) || this.#report(thrown, invocation, "a filter of "))) {
      noteLogged(error);
    }
    if (!final) throw error;
    return { value: undefined, exception: error, attachments: context?.responseAttachments ?? {} };
  }

  #exceptionOf(thrown: unknown, invocation: Invocation): Error {
    const error = isError(thrown) ? thrown : new Error(messageOf(thrown), { cause: thrown });
    // A handler that was called in process has logged its bug already.
    const known = !(error instanceof RpcError) && cameFromCall(error) && wasLogged(error);
    if (!known && this.#report(error, invocation, "")) noteLogged(error);
    return error;
  }

  /** Logs a failed call, and an error that the API does not know, which is probably a bug. Tells whether it did. */
  #report(thrown: unknown, { service, method, context }: Invocation, prefix: string): boolean {
    const meant = thrown instanceof JavaException || (thrown instanceof RpcError && !isFailedCall(thrown));
    if (meant || (context?.signal.aborted && isInterruption(thrown))) return false;
    this.#logger.warn({ err: thrown }, `${prefix}${service.name}.${method.name} threw`);
    return true;
  }
}

/** What work throws when it obeys a signal or a deadline. */
function isInterruption(thrown: unknown): boolean {
  if (thrown instanceof RpcError) return thrown.code === "canceled" || thrown.code === "deadline_exceeded";
  return isError(thrown) && (thrown.name === "AbortError" || isAbortReason(thrown.cause));
}

function isAbortReason(cause: unknown): boolean {
  return cause instanceof RpcError && isInterruption(cause);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}
