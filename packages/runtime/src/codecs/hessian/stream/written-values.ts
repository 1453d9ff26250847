/** Up to this many values, a scan is faster than hashing objects that have never been hashed. */
const MAX_SCANNED = 128;

/** The reference slots of the values in a stream, by identity and by the type that each was written as. */
export class WrittenValues {
  /** Filled from the back, since `indexOf` is faster than any loop, and can be told only where to start. */
  readonly #values: unknown[] = new Array(MAX_SCANNED).fill(undefined);
  readonly #types: unknown[] = new Array(MAX_SCANNED).fill(undefined);
  readonly #slots = new Int32Array(MAX_SCANNED);
  #first = MAX_SCANNED;
  #hashed: Map<unknown, Map<unknown, number>> | undefined;

  clear(): void {
    for (let index = this.#first; index < MAX_SCANNED; index++) this.#values[index] = undefined;
    this.#first = MAX_SCANNED;
    this.#hashed = undefined;
  }

  /** The slot that the value has, or else `slot`, which it then keeps. */
  findOrAdd(value: object, type: unknown, slot: number): number {
    if (this.#hashed !== undefined) return this.#findOrHash(value, type, slot);
    const found = this.#scan(value, type);
    if (found >= 0) return this.#slots[found] as number;
    const index = --this.#first;
    this.#values[index] = value;
    this.#types[index] = type;
    this.#slots[index] = slot;
    if (index === 0) {
      for (const [at, known] of this.#slots.entries()) this.#findOrHash(this.#values[at], this.#types[at], known);
    }
    return slot;
  }

  /** Drops a value that is in the table. */
  forget(value: object, type: unknown): void {
    if (this.#hashed === undefined) this.#values[this.#scan(value, type)] = undefined;
    else this.#hashed.get(type)?.delete(value);
  }

  #scan(value: object, type: unknown): number {
    const values = this.#values;
    let index = values.indexOf(value, this.#first);
    while (index >= 0 && this.#types[index] !== type) index = values.indexOf(value, index + 1);
    return index;
  }

  #findOrHash(value: unknown, type: unknown, slot: number): number {
    this.#hashed ??= new Map();
    let slots = this.#hashed.get(type);
    if (slots === undefined) {
      slots = new Map();
      this.#hashed.set(type, slots);
    }
    const found = slots.get(value);
    if (found === undefined) slots.set(value, slot);
    return found ?? slot;
  }
}
