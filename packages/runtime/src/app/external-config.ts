import { onAbort } from "../async/on-abort.js";
import { MAX_TIMER_MS } from "../async/timers.js";
import { callFailure } from "../cluster/call.js";
import type { CallOptions, Invocation, Invoker } from "../core/invoker.js";
import { abortError, RpcError, toRpcError } from "../core/rpc-error.js";
import type { AppContext } from "./app-context.js";
import { invokeWhenReady } from "./invoke-when-ready.js";
import type { AppOptions } from "./options/app-options.js";

/**
 * Lets a config center's properties reach services that were declared before they arrived. `consume` and `provide`
 * check their options and return at once, so their work is done again with the final options, before anything opens.
 */
export class ExternalConfig {
  loaded = false;
  readonly #appContext: AppContext;
  readonly #reset: (options: AppOptions) => void;
  readonly #declarations: (() => void)[] = [];
  readonly #closed = new AbortController();
  #loading: Promise<void> | undefined;

  /** `reset` drops what was built with the first options. */
  constructor(appContext: AppContext, reset: (options: AppOptions) => void) {
    this.#appContext = appContext;
    this.#reset = reset;
  }

  /** Runs `declare` again if the options change. */
  redo(declare: () => void): void {
    if (!this.loaded) this.#declarations.push(declare);
  }

  /** Calls wait for the final options. */
  addConsumer(create: () => Invoker): Invoker {
    let consumer = create();
    this.redo(() => {
      consumer = create();
    });
    const ready = async (invocation: Invocation): Promise<Invoker> => {
      await this.#loadWithin(invocation.options).catch((error: unknown) => {
        throw callFailure(invocation, toRpcError(error, "failed_precondition"));
      });
      return consumer;
    };
    return { invoke: invokeWhenReady(() => (this.loaded ? consumer : undefined), ready) };
  }

  /** After a failure, the next call tries again. */
  load(): Promise<void> {
    this.#loading ??= this.#load().catch((error: unknown) => {
      this.#loading = undefined;
      throw error;
    });
    return this.#loading;
  }

  /** Resolves when no connection to the center is left. */
  async close(): Promise<void> {
    this.#closed.abort(new RpcError("canceled", "the app has stopped"));
    await this.#loading?.catch(() => {});
  }

  /** A call that gives up does not end the loading. */
  #loadWithin({ signal, deadline = Number.POSITIVE_INFINITY }: CallOptions): Promise<void> {
    if (signal?.aborted) return Promise.reject(abortError(signal));
    let timer: NodeJS.Timeout | undefined;
    let unwatch: (() => void) | undefined;
    return new Promise<void>((resolve, reject) => {
      const expire = (): void => reject(new RpcError("deadline_exceeded", "the config center has not answered yet"));
      timer = setTimeout(expire, Math.max(0, Math.min(deadline - Date.now(), MAX_TIMER_MS)));
      unwatch = signal && onAbort(signal, () => reject(abortError(signal)));
      this.load().then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      unwatch?.();
    });
  }

  async #load(): Promise<void> {
    const { signal } = this.#closed;
    const { options, environment } = this.#appContext;
    signal.throwIfAborted();
    const { withExternalProperties } = await import("../integrations/config/external.js");
    const final = await withExternalProperties(options, environment.logger, signal);
    signal.throwIfAborted();
    if (final !== options) {
      this.#reset(final);
      this.#appContext.configure(final);
      for (const declare of this.#declarations) declare();
    }
    this.#declarations.length = 0;
    this.loaded = true;
  }
}
