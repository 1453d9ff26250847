/** A slot is three entries: the value, the type that it was read as, and the position of its tag. */
const ENTRIES = 3;
const PAGE_BITS = 9;
const PAGE_SLOTS = 1 << PAGE_BITS;

/** The lists, maps and objects that a stream has had so far. It grows by pages, so a large table is never copied. */
export class Slots {
  count = 0;
  #last: unknown[] = [];
  readonly #full: unknown[][] = [];

  /** The next stream is likely to need as much room as this one. */
  clear(): void {
    if (this.count === 0) return;
    this.#last = new Array(ENTRIES * Math.min(this.count, PAGE_SLOTS));
    if (this.count > PAGE_SLOTS) this.#full.length = 0;
    this.count = 0;
  }

  add(value: unknown, type: unknown, position: number): void {
    const at = offsetOf(this.count);
    if (this.count++ > 0 && at === 0) this.#turnPage();
    const page = this.#last;
    page[at] = value;
    page[at + 1] = type;
    page[at + 2] = position;
  }

  value(slot: number): unknown {
    return this.#pageOf(slot)[offsetOf(slot)];
  }

  type(slot: number): unknown {
    return this.#pageOf(slot)[offsetOf(slot) + 1];
  }

  position(slot: number): number {
    return this.#pageOf(slot)[offsetOf(slot) + 2] as number;
  }

  setValue(slot: number, value: unknown): void {
    this.#pageOf(slot)[offsetOf(slot)] = value;
  }

  #pageOf(slot: number): unknown[] {
    const page = slot >> PAGE_BITS;
    return page < this.#full.length ? (this.#full[page] as unknown[]) : this.#last;
  }

  #turnPage(): void {
    this.#full.push(this.#last);
    this.#last = new Array(ENTRIES * PAGE_SLOTS);
  }
}

function offsetOf(slot: number): number {
  return ENTRIES * (slot & (PAGE_SLOTS - 1));
}
