import { KeyedQueue } from "../../async/keyed-queue.js";
import type { Unwatch } from "../registry.js";

/** One subscription at the server. */
export interface Source {
  /** Resolves once it has reported the first state. */
  subscribe(): Promise<void>;
  /** Takes the server's word of a change. */
  changed(push: unknown): void;
  unsubscribe(): Promise<unknown>;
}

interface Topic<T> {
  readonly source: Source;
  readonly subscribed: Promise<unknown>;
  readonly listeners: Set<(state: T) => void>;
  users: number;
  state?: T;
}

/** A connection has one subscription to a thing, which this shares among all who watch it. */
export class Topics<T> {
  readonly #topics = new Map<string, Topic<T>>();
  readonly #queue = new KeyedQueue();

  /** `open` is called for the first watcher only. A state that is the same value as the last is not passed on. */
  async watch(
    key: string,
    listener: (state: T) => void,
    open: (report: (state: T) => void) => Source,
  ): Promise<Unwatch> {
    const topic = this.#topics.get(key) ?? this.#open(key, open);
    const own = (state: T): void => listener(state);
    const leave = (): void => {
      if (--topic.users > 0) return;
      this.#topics.delete(key);
      // If this fails, the server goes on sending what nobody reads.
      this.#queue.take(key, () => topic.source.unsubscribe()).catch(() => {});
    };
    topic.users++;
    await topic.subscribed.catch((error: unknown) => {
      leave();
      throw error;
    });
    topic.listeners.add(own);
    own(topic.state as T);
    return () => {
      if (topic.listeners.delete(own)) leave();
    };
  }

  changed(key: string, push: unknown): void {
    this.#topics.get(key)?.source.changed(push);
  }

  #open(key: string, open: (report: (state: T) => void) => Source): Topic<T> {
    const source = open((state) => {
      if (state === topic.state) return;
      topic.state = state;
      for (const listener of topic.listeners) listener(state);
    });
    const subscribed = this.#queue.take(key, () => source.subscribe());
    const topic: Topic<T> = { source, subscribed, listeners: new Set(), users: 0 };
    this.#topics.set(key, topic);
    return topic;
  }
}
