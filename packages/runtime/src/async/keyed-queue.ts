/** A server handles one connection's requests in any order, so those about the same thing must take turns. */
export class KeyedQueue {
  readonly #last = new Map<string, Promise<unknown>>();

  /** Runs `work` once the earlier work under `key` has settled, and never at once. */
  take<T>(key: string, work: () => Promise<T>): Promise<T> {
    const done = (this.#last.get(key) ?? Promise.resolve()).then(work);
    const forget = (): void => {
      if (this.#last.get(key) === settled) this.#last.delete(key);
    };
    const settled = done.then(forget, forget);
    this.#last.set(key, settled);
    return done;
  }
}
