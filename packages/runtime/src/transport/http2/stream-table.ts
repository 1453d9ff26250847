const FIRST_SLOTS = 8;

/**
 * A connection's open streams by id. Ids rise in steps of two, so the recent ones each have a slot of their own in a
 * ring. A Map would do, but under steady churn its discarded tables keep finished streams alive until a full collection.
 */
export class StreamTable<S extends { readonly id: number }> {
  size = 0;
  #ring: (S | undefined)[] = Array(FIRST_SLOTS).fill(undefined);
  /** Streams that have outlived a round of the ring. */
  readonly #old = new Map<number, S>();

  get(id: number): S | undefined {
    const stream = this.#ring[this.#slotOf(id)];
    return stream?.id === id ? stream : this.#old.get(id);
  }

  add(stream: S): void {
    if (2 * ++this.size > this.#ring.length) {
      const recent = this.#ring;
      this.#ring = Array(2 * recent.length).fill(undefined);
      for (const one of recent) if (one !== undefined) this.#place(one);
    }
    this.#place(stream);
  }

  /** The stream must be in the table. */
  delete(stream: S): void {
    const slot = this.#slotOf(stream.id);
    if (this.#ring[slot] === stream) this.#ring[slot] = undefined;
    else this.#old.delete(stream.id);
    this.size--;
  }

  /** In the order of their ids. */
  values(): S[] {
    return [...this.#old.values(), ...this.#ring.filter((one) => one !== undefined)].sort((a, b) => a.id - b.id);
  }

  #place(stream: S): void {
    const slot = this.#slotOf(stream.id);
    const earlier = this.#ring[slot];
    if (earlier !== undefined) this.#old.set(earlier.id, earlier);
    this.#ring[slot] = stream;
  }

  #slotOf(id: number): number {
    return (id >>> 1) & (this.#ring.length - 1);
  }
}
