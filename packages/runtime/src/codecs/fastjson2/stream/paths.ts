/** A reference is a path such as `$.items[0].owner`. It is followed through the bytes, where all values are alike. */
import { clip, Fault } from "../../fault.js";
import { type ScalarReader, unexpected } from "./scalar-reader.js";
import * as Tag from "./tags.js";

/** What is needed of the input, beside scalars. */
export interface Skimmed extends ScalarReader {
  readSymbol(): string;
  spend(units: number): void;
  descend(): void;
  leave(): void;
}

/** Where the parts of a list, a map or an object start. */
interface Parts {
  readonly items: number[];
  readonly named: Map<string, number>;
  /** Java names the key of the entry `[i]` as `[i].key`. */
  readonly keys: number[];
}

const STEP = /\[(\d{1,9})\]|\.((?:[^.[\\]|\\.)*)/sy;
const MAX_PATH_LENGTH = 16_384;
/** The bytes between a tag and the ints that end its value. */
const TIME_BYTES: Readonly<Record<number, number>> = {
  [Tag.LOCAL_TIME]: 3,
  [Tag.LOCAL_DATE_TIME]: 7,
  [Tag.ZONED_DATE_TIME]: 7,
};

/** Finds the targets of one value's references. */
export class Paths {
  readonly #input: Skimmed;
  readonly #root: number;
  /** By position. In a Map, positions could collide. */
  readonly #parts: (Parts | undefined)[] = [];

  constructor(input: Skimmed, root: number) {
    this.#input = input;
    this.#root = root;
  }

  /** Where the value starts that `path` names. It moves the input's position. */
  find(path: string): number {
    let at = path.startsWith("$") && path.length <= MAX_PATH_LENGTH ? this.#root : undefined;
    for (STEP.lastIndex = 1; at !== undefined && STEP.lastIndex < path.length; ) {
      const step = STEP.exec(path);
      if (step === null) throw dangling(path);
      const { items, named, keys } = this.#partsOf(at);
      const [, index, name = ""] = step;
      if (index === undefined) at = named.get(name.replace(/\\(.)/gs, "$1"));
      else if (keys.length > 0 && path.startsWith(".key", STEP.lastIndex) && this.#isNull(items[Number(index)])) {
        STEP.lastIndex += ".key".length;
        at = keys[Number(index)];
      } else at = items[Number(index)];
    }
    if (at === undefined) throw dangling(path);
    return at;
  }

  #isNull(position: number | undefined): boolean {
    if (position === undefined) return false;
    this.#input.position = position;
    return this.#input.peek() === Tag.NULL;
  }

  #partsOf(start: number): Parts {
    const known = this.#parts[start];
    if (known !== undefined) return known;
    const input = this.#input;
    const parts: Parts = { items: [], named: new Map(), keys: [] };
    input.position = start;
    this.#skip(parts);
    input.spend(64 + ((input.position - start) >> 2));
    this.#parts[start] = parts;
    return parts;
  }

  /** Steps over a value, and notes its `parts` if asked to. */
  #skip(parts?: Parts): void {
    const input = this.#input;
    if (input.skip(Tag.TYPED)) input.readSymbol();
    const tag = input.readByte();
    if (tag !== Tag.OBJECT && !Tag.isArray(tag)) {
      this.#skipScalar(tag);
      return;
    }
    input.descend();
    for (let left = tag === Tag.OBJECT ? -1 : input.lengthAfter(tag); left < 0 ? !input.skip(Tag.END) : left-- > 0; ) {
      if (parts !== undefined) input.spend(tag === Tag.OBJECT ? 12 : 2);
      if (tag === Tag.OBJECT) {
        parts?.keys.push(input.position);
        const name = this.#readKey();
        // Java follows a field that holds a reference with another of the same name, which holds null.
        if (name !== undefined && (input.peek() !== Tag.NULL || !parts?.named.has(name)))
          parts?.named.set(name, input.position);
      }
      parts?.items.push(input.position);
      this.#skip();
    }
    input.leave();
  }

  /** The text of a key that has one. */
  #readKey(): string | undefined {
    const input = this.#input;
    const start = input.position;
    if (input.skip(Tag.TYPED)) input.readSymbol();
    const tag = input.readByte();
    if (tag === Tag.SYMBOL) return input.readSymbol();
    if (Tag.isString(tag)) return input.stringAfter(tag);
    if (tag === Tag.CHAR) return String.fromCharCode(input.readInt());
    if (tag === Tag.TRUE || tag === Tag.FALSE) return String(tag === Tag.TRUE);
    const integer = input.longAfter(tag);
    if (integer !== undefined) return String(integer);
    input.position = start;
    this.#skip();
    return undefined;
  }

  #skipScalar(tag: number): void {
    const input = this.#input;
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
}

export function dangling(path: string): Fault {
  return new Fault(`the reference ${clip(path)} points to nothing`);
}
