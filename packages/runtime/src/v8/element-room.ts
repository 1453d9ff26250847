/**
 * The room for elements that an object has after a plain assignment to `key`. V8 makes room for every index below a key
 * such as 1023, unless the gap is wider or the map is large and mostly empty. `setProperty` avoids this.
 */
export function roomAfter(room: number, key: number): number {
  return key >= room && key - room < 1024 && key < 5000 ? 1.5 * key + 17 : room;
}

/** The words for the elements of an object from `JSON.parse`, which has `count` indexes among its keys. */
export function parsedRoom(count: number, largest: number): number {
  const table = 3 * Math.max(4, 2 << (31 - Math.clz32(count + (count >> 1) - 1)));
  // V8 chooses an array unless that would take three times as much as a table.
  return largest + 1 < 3 * table ? largest + 3 : table + 6;
}

interface IndexedObject {
  readonly depth: number;
  readonly outer: IndexedObject | undefined;
  count: number;
  largest: number;
}

/** Follows the keys in a JSON text, to add up `parsedRoom` for its objects. */
export class IndexKeys {
  /** For the objects that have been closed. */
  room = 0;
  /** The innermost open object that has an index among its keys. */
  #object: IndexedObject | undefined;

  add(depth: number, key: string): void {
    const index = indexNamed(key);
    if (!(index < 2 ** 32 - 1)) return;
    if (this.#object?.depth !== depth) this.#object = { depth, outer: this.#object, count: 0, largest: 0 };
    this.#object.count++;
    this.#object.largest = Math.max(this.#object.largest, index);
  }

  close(depth: number): void {
    if (this.#object?.depth !== depth) return;
    this.room += parsedRoom(this.#object.count, this.#object.largest);
    this.#object = this.#object.outer;
  }
}

/** The index that a text is as a property's name, or else NaN. */
export function indexNamed(key: string): number {
  return /^(?:0|[1-9]\d*)$/.test(key) ? Number(key) : Number.NaN;
}
