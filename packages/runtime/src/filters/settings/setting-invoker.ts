import type { Invocation, Invoker, Result } from "../../core/invoker.js";
import { toRpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import { isOn } from "../../core/url-params.js";
import type { Setting } from "./keys.js";

/** Puts `next` inside the filters that one method's settings ask for. */
export type Wrap = (next: Invoker, setting: Setting, method: Method) => Invoker;

export interface SettingInvokerOptions {
  /** A method for which none of these is on passes straight through. */
  readonly keys: readonly string[];
  settingOf(method: Method): Setting;
  load(): Promise<Wrap>;
}

/** Runs each method's calls through the filters of its settings. Calls wait while those load, and fail if they cannot. */
export class SettingInvoker implements Invoker {
  readonly #next: Invoker;
  readonly #options: SettingInvokerOptions;
  #chains: WeakMap<Method, Invoker> | undefined;
  #wrap: Wrap | undefined;
  #loading: Promise<void> | undefined;
  /** Calls that wait for the filters, and which no later call may overtake. */
  #waitingCalls = 0;

  constructor(next: Invoker, options: SettingInvokerOptions) {
    this.#next = next;
    this.#options = options;
  }

  invoke(invocation: Invocation): Promise<Result> {
    return this.#waitingCalls === 0 ? this.#run(invocation) : this.#runOnceLoaded(invocation);
  }

  /** Reads the settings anew, from the next call on. */
  refresh(): void {
    this.#chains = undefined;
  }

  #run(invocation: Invocation): Promise<Result> {
    const { method } = invocation;
    let chain = this.#chains?.get(method);
    if (chain === undefined) {
      const setting = this.#options.settingOf(method);
      const wanted = this.#options.keys.some((key) => isOn(setting(key)));
      try {
        chain = wanted ? this.#wrap?.(this.#next, setting, method) : this.#next;
      } catch (error) {
        return Promise.reject(toRpcError(error, "internal"));
      }
      if (chain === undefined) return this.#runOnceLoaded(invocation);
      this.#chains ??= new WeakMap();
      this.#chains.set(method, chain);
    }
    return chain.invoke(invocation);
  }

  async #runOnceLoaded(invocation: Invocation): Promise<Result> {
    this.#loading ??= this.#options.load().then((wrap) => {
      this.#wrap = wrap;
    });
    this.#waitingCalls++;
    try {
      await this.#loading;
    } catch (error) {
      throw toRpcError(error, "internal");
    } finally {
      this.#waitingCalls--;
    }
    return this.#run(invocation);
  }
}
