/**
 * Holds items under small numbers, which it reuses. It stands where a Map or a Set would: under steady
 * churn their discarded tables keep finished calls alive until a full collection.
 */
export class Slots<T> {
  readonly #items: (T | undefined)[] = [];
  readonly #free: number[] = [];

  get size(): number {
    return this.#items.length - this.#free.length;
  }

  add(item: T): number {
    const slot = this.#free.pop() ?? this.#items.length;
    this.#items[slot] = item;
    return slot;
  }

  get(slot: number): T | undefined {
    return this.#items[slot];
  }

  /** `slot` must be in use. */
  delete(slot: number): void {
    this.#items[slot] = undefined;
    this.#free.push(slot);
  }

  values(): T[] {
    return this.#items.filter((item) => item !== undefined);
  }
}
