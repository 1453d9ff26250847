import type { Invocation, Invoker, Result } from "../core/invoker.js";
import { JavaException } from "../core/java-exception.js";
import type { Logger } from "../core/logger.js";
import { messageOf, RpcError } from "../core/rpc-error.js";
import type { Service } from "../core/service.js";

type Handlers = Readonly<Record<string, (...args: unknown[]) => unknown>>;

/** The calls that all of an app's implementations are running. */
export interface Load {
  running: number;
  readonly limit: number;
}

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
    const load = this.#load;
    if (load.running >= load.limit) {
      const message = `the provider is running limits.concurrentCalls (${load.limit}) calls already`;
      throw new RpcError("resource_exhausted", message, { retryable: true });
    }
    load.running++;
    try {
      const returned = handler.call(this.#handlers, ...args, context);
      return { value: isThenable(returned) ? await returned : returned, exception: undefined, attachments };
    } catch (thrown) {
      // What a handler throws once its signal has aborted is a symptom, and must not stop a failover.
      if (context?.signal.aborted) throw context.signal.reason;
      return { value: undefined, exception: this.#exceptionOf(thrown, invocation), attachments };
    } finally {
      load.running--;
    }
  }

  /** An error that the API does not know is probably a bug, so it is logged as well as sent. */
  #exceptionOf(thrown: unknown, { service, method }: Invocation): Error {
    const error = thrown instanceof Error ? thrown : new Error(messageOf(thrown), { cause: thrown });
    if (!(error instanceof JavaException || error instanceof RpcError)) {
      this.#logger.warn({ err: error }, `${service.name}.${method.name} threw`);
    }
    return error;
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}
