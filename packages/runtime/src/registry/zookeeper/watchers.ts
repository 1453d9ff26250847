import type { Event } from "node-zookeeper-client";
import type { Session } from "./session.js";

export type Watcher = () => void;

/** Who waits for the next change of which node. The library warns of a leak at a node's eleventh watcher, so it gets one. */
export class Watchers {
  readonly #byPath = new Map<string, Set<Watcher>>();
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Returns what the library must be given. */
  add(path: string, watcher: Watcher): (event: Event) => void {
    this.#byPath.set(path, (this.#byPath.get(path) ?? new Set<Watcher>()).add(watcher));
    return this.#notify;
  }

  /** False once the node has changed. */
  has(path: string, watcher: Watcher): boolean {
    return this.#byPath.get(path)?.has(watcher) ?? false;
  }

  /** Without a path, from every node. */
  remove(watcher: Watcher, path?: string): void {
    for (const each of path === undefined ? this.#byPath.keys() : [path]) {
      const waiting = this.#byPath.get(each);
      if (!waiting?.delete(watcher) || waiting.size > 0) continue;
      this.#byPath.delete(each);
      this.#session.dropWatchers(each);
    }
  }

  readonly #notify = ({ path }: Event): void => {
    const waiting = this.#byPath.get(path) ?? [];
    this.#byPath.delete(path);
    for (const watcher of waiting) watcher();
  };
}
