/** Long enough for a Java provider to give up its session, 60 s by default, and register again. */
export const RECOVERY_MS = 90_000;

/**
 * One watched list, across connections.
 *
 * A registry that has lost its data looks as if everyone had left. So if the first list of a new
 * connection lacks most of the items that were known, they are held until they are listed again or
 * `RECOVERY_MS` has passed. Items of different kinds, such as a service's versions, are counted apart:
 * one kind's owners may be back long before another's.
 */
export class WatchedList<T> {
  readonly listeners = new Set<(items: readonly T[]) => void>();
  readonly #identify: ((item: T) => string) | undefined;
  readonly #kindOf: (item: T) => string;
  #items: readonly T[] | undefined;
  #listed: readonly T[] = [];
  #held = new Map<string, T>();
  #release: NodeJS.Timeout | undefined;
  /** A list from the cache file may be days old, so it is only better than none. */
  #remembered = false;

  constructor(identify: ((item: T) => string) | undefined, kindOf: (item: T) => string = () => "") {
    this.#identify = identify;
    this.#kindOf = kindOf;
  }

  get items(): readonly T[] | undefined {
    return this.#items;
  }

  /** Takes a list from the cache file, unless the registry has been faster. */
  remember(items: readonly T[]): void {
    if (this.#items !== undefined) return;
    this.receive(items, false);
    this.#remembered = true;
  }

  receive(listed: readonly T[], firstOfConnection: boolean): void {
    const identify = this.#identify;
    this.#listed = listed;
    if (identify !== undefined && (firstOfConnection || this.#held.size > 0)) {
      const known = this.#items ?? [];
      const missing = firstOfConnection ? new Map(known.map((item) => [identify(item), item])) : this.#held;
      for (const item of listed) missing.delete(identify(item));
      if (firstOfConnection) this.#hold(this.#likelyLost(missing, known));
    }
    if (this.#remembered && listed.length > 0) {
      this.#remembered = false;
      this.#held.clear();
    }
    this.#publish();
  }

  close(): void {
    clearTimeout(this.#release);
  }

  /** The missing items of each kind that lacks more than half. */
  #likelyLost(missing: ReadonlyMap<string, T>, known: readonly T[]): Map<string, T> {
    const margins = new Map<string, number>();
    const add = (item: T, amount: number): void => {
      const kind = this.#kindOf(item);
      margins.set(kind, (margins.get(kind) ?? 0) + amount);
    };
    for (const item of known) add(item, -1);
    for (const item of missing.values()) add(item, 2);
    return new Map([...missing].filter(([, item]) => (margins.get(this.#kindOf(item)) ?? 0) > 0));
  }

  #hold(items: Map<string, T>): void {
    clearTimeout(this.#release);
    this.#held = items;
    if (items.size === 0) return;
    this.#release = setTimeout(() => {
      this.#held.clear();
      this.#publish();
    }, RECOVERY_MS).unref();
  }

  #publish(): void {
    const items = this.#held.size === 0 ? this.#listed : [...this.#listed, ...this.#held.values()];
    const before = this.#items;
    if (before?.length === items.length && items.every((item, index) => item === before[index])) return;
    this.#items = items;
    for (const listener of [...this.listeners]) if (this.listeners.has(listener)) listener(items);
  }
}
