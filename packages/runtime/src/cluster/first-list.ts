import { onAbort } from "../async/on-abort.js";
import { MAX_TIMER_MS } from "../async/timers.js";
import { abortError, RpcError } from "../core/rpc-error.js";
import type { Directory } from "../directory/directory.js";

/** The calls that wait for a directory's first address list. One that gives up leaves nothing behind. */
export class FirstList {
  readonly #directory: Directory;
  readonly #waiting = new Set<() => void>();
  #over = false;

  constructor(directory: Directory) {
    this.#directory = directory;
    void directory.ready.then(() => this.release());
  }

  get pending(): boolean {
    return !this.#over && this.#directory.providers === undefined;
  }

  wait(timeoutMs: number, signal: AbortSignal | undefined): Promise<void> {
    if (signal?.aborted) return Promise.reject(abortError(signal));
    return new Promise((resolve, reject) => {
      const end = (error?: RpcError): void => {
        clearTimeout(timer);
        unwatch?.();
        this.#waiting.delete(end);
        if (error === undefined) resolve();
        else reject(error);
      };
      const expire = (): void =>
        end(new RpcError("deadline_exceeded", `no provider within ${timeoutMs} ms: ${this.#directory.explain()}`));
      const timer = setTimeout(expire, Math.min(timeoutMs, MAX_TIMER_MS));
      const unwatch = signal && onAbort(signal, () => end(abortError(signal)));
      this.#waiting.add(end);
    });
  }

  release(): void {
    this.#over = true;
    for (const end of this.#waiting) end();
  }
}
