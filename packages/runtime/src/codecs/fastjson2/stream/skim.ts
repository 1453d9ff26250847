/** Steps through values without building them. In the bytes, lists, maps and objects of all types are alike. */
import { formatDate } from "../../iso-8601.js";
import { bigIntegerAfter, decimalAfter } from "./numbers.js";
import { type ScalarReader, unexpected } from "./scalar-reader.js";
import * as Tag from "./tags.js";

/** What is needed of the input, beside scalars. */
export interface Skimmed extends ScalarReader {
  readSymbol(): string;
  readType(): string | undefined;
  spend(units: number): void;
  descend(): void;
  leave(): void;
}

/** Where an item, the value of an entry or a field lies in its holder. */
export interface Place {
  readonly index: number;
  /** The field's name, or the key as Java prints it, if that is known. */
  readonly name: string | undefined;
  readonly isField: boolean;
  /** Where the key starts; -1 in a list. */
  readonly keyStart: number;
}

/** The bytes between a tag and the ints that end its value. */
const TIME_BYTES: Readonly<Record<number, number>> = {
  [Tag.LOCAL_TIME]: 3,
  [Tag.LOCAL_DATE_TIME]: 7,
  [Tag.ZONED_DATE_TIME]: 7,
};

/** Steps over a value. `visit`, if given, is called at each of its parts, and must step over that. */
export function skim(input: Skimmed, visit?: (place: Place) => void): void {
  input.readType();
  const tag = input.readByte();
  if (tag !== Tag.OBJECT && !Tag.isArray(tag)) {
    skipScalar(input, tag);
    return;
  }
  input.descend();
  const length = tag === Tag.OBJECT ? -1 : input.lengthAfter(tag);
  for (let index = 0; length < 0 ? !input.skip(Tag.END) : index < length; index++) {
    const keyStart = length < 0 ? input.position : -1;
    const isField = length < 0 && input.skip(Tag.SYMBOL);
    const name = isField ? input.readSymbol() : length < 0 && visit !== undefined ? readKey(input) : undefined;
    if (visit !== undefined) visit({ index, name, isField, keyStart });
    else {
      if (length < 0 && !isField) skim(input);
      skim(input);
    }
  }
  input.leave();
}

function readKey(input: Skimmed): string | undefined {
  const start = input.position;
  input.readType();
  const tag = input.readByte();
  if (Tag.isString(tag)) return input.stringAfter(tag);
  if (tag === Tag.CHAR) return String.fromCharCode(input.readInt());
  if (tag === Tag.TRUE || tag === Tag.FALSE) return String(tag === Tag.TRUE);
  if (tag === Tag.LOCAL_DATE) return formatDate([input.read16(), input.readByte(), input.readByte()]);
  const number = bigIntegerAfter(input, tag) ?? decimalAfter(input, tag);
  if (number !== undefined) return String(number);
  input.position = start;
  skim(input);
  return undefined;
}

function skipScalar(input: Skimmed, tag: number): void {
  if (tag === Tag.NULL || tag === Tag.FALSE || tag === Tag.TRUE) return;
  if (input.integerAfter(tag) !== undefined || input.floatingAfter(tag) !== undefined) return;
  const timeBytes = TIME_BYTES[tag];
  if (timeBytes !== undefined) {
    input.take(timeBytes);
    input.readInt();
    if (tag === Tag.ZONED_DATE_TIME) input.skipStringAfter(input.readByte());
  } else if (Tag.isString(tag)) input.skipStringAfter(tag);
  else if (tag === Tag.REFERENCE) input.skipStringAfter(input.readByte());
  else if (tag === Tag.BINARY || tag === Tag.BIG_INTEGER) input.take(input.readCount("bytes"));
  else if (tag === Tag.CHAR || tag === Tag.DECIMAL_LONG || tag === Tag.BIG_INTEGER_LONG) input.readLong();
  else if (tag === Tag.LOCAL_DATE || Tag.isDate(tag)) input.take(tag === Tag.DATE_MILLISECONDS ? 8 : 4);
  else if (tag === Tag.INSTANT || tag === Tag.DECIMAL) {
    input.readLong();
    if (input.skip(Tag.BIG_INTEGER)) input.take(input.readCount("bytes"));
    else {
      input.skip(Tag.BIG_INTEGER_LONG);
      input.readLong();
    }
  } else throw unexpected("a value", tag);
}
