/**
 * The room for elements that an object has after a plain assignment to `key`. V8 makes room for every index below a key
 * such as 1023, unless the gap is wider or the map is large and mostly empty. `setProperty` avoids this.
 */
export function roomAfter(room: number, key: number): number {
  return key >= room && key - room < 1024 && key < 5000 ? 1.5 * key + 17 : room;
}

/** The index that a text is as a property's name, or else NaN. */
export function indexNamed(key: string): number {
  return /^(?:0|[1-9]\d*)$/.test(key) ? Number(key) : Number.NaN;
}
