/** A slot is three entries: the value, the type that it was read as, and the position of its tag. */
const ENTRIES = 3;
const PAGE_BITS = 5;
const PAGE_SLOTS = 1 << PAGE_BITS;
/** Each page is a copy of this, so that V8 sees one kind of array, which neither grows nor changes its kind. */
const BLANK_PAGE: unknown[] = Array.from({ length: ENTRIES * PAGE_SLOTS }, () => null);

/** The lists, maps and objects that a stream has had so far. It grows by pages, so a large table is never copied. */
export class Slots {
  count = 0;
  #last = BLANK_PAGE;
  #pages: unknown[][] = [];

  clear(): void {
    if (this.count === 0) return;
    this.#last = BLANK_PAGE;
    this.#pages = [];
    this.count = 0;
  }

  add(value: unknown, type: unknown, position: number): void {
    const at = offsetOf(this.count++);
    if (at === 0) this.#turnPage();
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
    return this.#pages[slot >> PAGE_BITS] as unknown[];
  }

  #turnPage(): void {
    this.#last = BLANK_PAGE.slice();
    this.#pages.push(this.#last);
  }
}

function offsetOf(slot: number): number {
  return ENTRIES * (slot & (PAGE_SLOTS - 1));
}
