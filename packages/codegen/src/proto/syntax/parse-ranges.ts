import type { Reader } from "./reader.js";

export const MAX_INT32 = 2 ** 31 - 1;

/** Reads `1, 5 to 9, 100 to max`. `add` gets both ends inclusive, and returns the declaration that it made. */
export function parseRanges(
  reader: Reader,
  min: number,
  max: number,
  add: (start: number, end: number) => object,
): void {
  do {
    const first = reader.peek();
    const start = reader.integer("a number", min, MAX_INT32);
    const end = !reader.accept("to") ? start : reader.accept("max") ? max : reader.integer("a number", min, MAX_INT32);
    if (end < start) reader.fail(first, `the range ${start} to ${end} ends before it starts`);
    reader.declare(add(start, end), first);
  } while (reader.accept(","));
}

/** Reads a `reserved` statement, which holds either names or numbers. */
export function parseReserved(reader: Reader, names: string[], parseNumbers: () => void): void {
  reader.expect("reserved");
  const { kind } = reader.peek();
  if (kind === "string" || kind === "name") {
    const editions = reader.syntax === "editions";
    do names.push(editions ? reader.name("a name without quotes").text : reader.string("a name in quotes"));
    while (reader.accept(","));
  } else {
    parseNumbers();
  }
  reader.expect(";");
}
