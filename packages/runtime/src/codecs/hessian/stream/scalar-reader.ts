import { bigintOf, longOf } from "../../../v8/bigint-of.js";
import { AsciiText } from "../../ascii-text.js";
import { type TextBuffer, viewOf } from "../../bytes.js";
import { Fault } from "../../fault.js";
import * as Tag from "./tags.js";
import { unexpected } from "./unexpected.js";

const UNIT_BATCH = 4096;
/** Up to this length, `String.fromCharCode` costs less than a call into Node.js. */
const SHORT_TEXT = 24;
const MAX_EPOCH_MS = 8.64e15;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;

/** Reads the values that need no table. A method named `…After` is given the tag, which has been read. */
export class ScalarReader {
  position = 0;
  end = 0;
  protected buffer: Buffer = Buffer.alloc(0);
  protected view: DataView = viewOf(this.buffer);
  readonly #ascii = new AsciiText();
  /** UTF-16LE, on its way to a string. */
  readonly #units = Buffer.allocUnsafeSlow(2 * UNIT_BATCH) as TextBuffer;
  readonly #unitView = viewOf(this.#units);
  /** By length: the code units of a short string. */
  readonly #shortUnits: number[][] = [];

  begin(buffer: Buffer, start: number, end: number): void {
    if (buffer !== this.buffer) this.view = viewOf(buffer);
    this.buffer = buffer;
    this.position = start;
    this.end = Math.min(end, buffer.length);
    this.#ascii.begin(buffer, this.view, this.end);
  }

  readByte(): number {
    if (this.position >= this.end) throw truncated();
    return this.buffer[this.position++] as number;
  }

  /** Consumes the next byte if it is `tag`. */
  skip(tag: number): boolean {
    if (this.readByte() === tag) return true;
    this.position--;
    return false;
  }

  readInt(): number {
    return this.intAfter(this.readByte());
  }

  /** Puts ints of one or two bytes at `places`, up to the first other value. It returns how many it has read. */
  readSmallInts(target: number[], places: readonly number[]): number {
    const { buffer, end } = this;
    let { position } = this;
    let index = 0;
    for (; index < places.length && position + 2 <= end; index++) {
      const tag = buffer[position] as number;
      if (tag < 0x80 || tag >= 0xd0) break;
      position++;
      target[places[index] as number] =
        tag < 0xc0 ? tag - Tag.INT_6 : ((tag - Tag.INT_12) << 8) | (buffer[position++] as number);
    }
    this.position = position;
    return index;
  }

  intAfter(tag: number): number {
    if (tag >= 0x80 && tag < 0xd8) {
      if (tag < 0xc0) return tag - Tag.INT_6;
      return tag < 0xd0 ? ((tag - Tag.INT_12) << 8) | this.readByte() : ((tag - Tag.INT_19) << 16) | this.#read16();
    }
    if (tag === Tag.INT) return this.#read32();
    throw unexpected("an int", tag);
  }

  /** An int, a long or a double. A long beyond 53 bits is rounded. */
  numberAfter(tag: number, expected: string): number {
    if (tag >= 0xd8) return tag < 0xf0 ? tag - Tag.LONG_5 : ((tag - Tag.LONG_12) << 8) | this.readByte();
    if (tag >= 0x80) return this.intAfter(tag);
    if (tag >= 0x38 && tag < 0x40) return ((tag - Tag.LONG_19) << 16) | this.#read16();
    switch (tag) {
      case Tag.INT:
      case Tag.LONG_32:
        return this.#read32();
      case Tag.LONG:
        return this.#read64();
      case Tag.DOUBLE_ZERO:
        return 0;
      case Tag.DOUBLE_ONE:
        return 1;
      case Tag.DOUBLE_8:
        return (this.readByte() << 24) >> 24;
      case Tag.DOUBLE_16:
        return (this.#read16() << 16) >> 16;
      case Tag.DOUBLE_THOUSANDTHS:
        // Java multiplies, and dividing by 1000 would round differently.
        return 0.001 * this.#read32();
      case Tag.DOUBLE:
        return this.view.getFloat64(this.#take(8));
      default:
        throw unexpected(expected, tag);
    }
  }

  /** A long, or another number that is whole. */
  longAfter(tag: number): bigint {
    if (tag === Tag.LONG_32) return bigintOf(this.#read32());
    if (tag !== Tag.LONG) return this.#otherLongAfter(tag);
    const start = this.#take(8);
    return longOf(this.view.getInt32(start), this.view.getInt32(start + 4));
  }

  #otherLongAfter(tag: number): bigint {
    const value = this.numberAfter(tag, "a long");
    if ((value | 0) === value) return bigintOf(value | 0);
    if (!Number.isSafeInteger(value)) throw new Fault(`expected a long, got ${value}`);
    return BigInt(value);
  }

  dateAfter(tag: number): Date {
    const epochMs = tag === Tag.DATE_MINUTES ? this.#read32() * 60_000 : this.#read64();
    if (Math.abs(epochMs) > MAX_EPOCH_MS) throw new Fault(`${epochMs} ms is outside the range of a Date`);
    return new Date(epochMs);
  }

  stringAfter(tag: number): string {
    return tag < 0x20 ? this.#readUnits(tag) : this.#longStringAfter(tag);
  }

  #longStringAfter(tag: number): string {
    let text = "";
    let last = tag;
    for (; last === Tag.STRING_CHUNK; last = this.readByte()) text += this.#readUnits(this.#read16());
    return text + this.#readUnits(this.#stringLength(last));
  }

  /** A string that is likely to recur in later messages. */
  nameAfter(tag: number): string {
    if (tag === Tag.STRING_CHUNK) return this.stringAfter(tag);
    const length = this.#stringLength(tag);
    const start = this.#take(length);
    return this.#ascii.name(start, start + length) ?? this.#decodeUnits(start, length);
  }

  /** A short string of digits with at most one point. For any other it gives undefined, and reads nothing. */
  digitsAfter(tag: number): string | undefined {
    const { buffer, position: start } = this;
    const end = start + tag;
    if (end > this.end) return undefined;
    let points = 0;
    for (let at = start; at < end; at++) {
      const byte = buffer[at] as number;
      if (byte === POINT) points++;
      else if (byte < ZERO || byte > NINE) return undefined;
    }
    if (points > 1 || points === tag) return undefined;
    this.position = end;
    return this.#ascii.slice(start, end);
  }

  bytesAfter(tag: number): Uint8Array {
    const first = this.position;
    const bytes = new Uint8Array(this.#walkChunks(tag, undefined));
    this.position = first;
    this.#walkChunks(tag, bytes);
    return bytes;
  }

  /** Measures a binary value, and copies it if there is a target. */
  #walkChunks(firstTag: number, target: Uint8Array | undefined): number {
    let total = 0;
    for (let tag = firstTag; ; tag = this.readByte()) {
      const length = this.#binaryLength(tag);
      const start = this.#take(length);
      if (target !== undefined && length > 0) this.buffer.copy(target, total, start, start + length);
      total += length;
      if (tag !== Tag.BINARY_CHUNK) return total;
    }
  }

  #binaryLength(tag: number): number {
    if (tag >= Tag.SHORT_BINARY && tag < Tag.MEDIUM_STRING) return tag - Tag.SHORT_BINARY;
    if (tag >= Tag.MEDIUM_BINARY && tag < 0x38) return ((tag - Tag.MEDIUM_BINARY) << 8) | this.readByte();
    if (tag === Tag.BINARY || tag === Tag.BINARY_CHUNK) return this.#read16();
    throw unexpected("bytes", tag);
  }

  #stringLength(tag: number): number {
    if (tag < 0x20) return tag;
    if (tag >= Tag.MEDIUM_STRING && tag < Tag.MEDIUM_BINARY) return ((tag - Tag.MEDIUM_STRING) << 8) | this.readByte();
    if (tag === Tag.STRING) return this.#read16();
    throw unexpected("a string", tag);
  }

  /** `length` counts UTF-16 code units, each of which takes one to three bytes. */
  #readUnits(length: number): string {
    const start = this.#take(length);
    const mayBeAscii = length === 0 || (this.buffer[start] as number) < 0x80;
    return (mayBeAscii ? this.#ascii.text(start, start + length) : undefined) ?? this.#decodeUnits(start, length);
  }

  #decodeUnits(start: number, length: number): string {
    this.position = start;
    if (length <= SHORT_TEXT && start + 3 * length < this.end) return this.#decodeShort(length);
    let text = "";
    for (let left = length; left > 0; left -= UNIT_BATCH) text += this.#decodeBatch(Math.min(left, UNIT_BATCH));
    return text;
  }

  /** The message has three bytes for each unit and one more, so no word that is read passes its end. */
  #decodeShort(length: number): string {
    this.#shortUnits[length] ??= Array.from({ length }, () => 0);
    const units = this.#shortUnits[length];
    const { view } = this;
    let { position } = this;
    for (let index = 0; index < length; index++) {
      const word = view.getInt32(position);
      // A branch, so that the processor need not wait for this word to know where the next one is.
      if (isTriple(word)) {
        units[index] = unitOfTriple(word);
        position += 3;
      } else {
        const next = unitOf(word);
        units[index] = next >> 2;
        position += next & 3;
      }
    }
    this.position = position;
    return String.fromCharCode.apply(null, units);
  }

  #decodeBatch(length: number): string {
    const units = this.#unitView;
    const { view, end } = this;
    let { position } = this;
    for (let offset = 0; offset < 2 * length; offset += 2) {
      const next = unitOf(position + 4 <= end ? view.getInt32(position) : this.#lastBytes(position));
      units.setUint16(offset, next >> 2, true);
      position += next & 3;
    }
    this.#take(position - this.position);
    return this.#units.ucs2Slice(0, 2 * length);
  }

  /** Fewer than four bytes, filled up with continuation bytes. */
  #lastBytes(position: number): number {
    if (position >= this.end) throw truncated();
    let word = 0;
    for (let at = position; at < position + 4; at++)
      word = (word << 8) | (at < this.end ? this.view.getUint8(at) : 0x80);
    return word;
  }

  #read16(): number {
    return this.view.getUint16(this.#take(2));
  }

  #read32(): number {
    return this.view.getInt32(this.#take(4));
  }

  #read64(): number {
    const start = this.#take(8);
    return this.view.getInt32(start) * 2 ** 32 + this.view.getUint32(start + 4);
  }

  /** Steps over `length` bytes, and returns where they start. */
  #take(length: number): number {
    const start = this.position;
    if (start + length > this.end) throw truncated();
    this.position = start + length;
    return start;
  }
}

/** The code unit that four bytes begin with, and in the two bits below it the number of bytes that it takes. */
function unitOf(word: number): number {
  if (word >= 0) return ((word >> 24) << 2) | 1;
  if (isTriple(word)) return (unitOfTriple(word) << 2) | 3;
  if (((word >>> 16) & 0xe0c0) === 0xc080) return ((word >> 16) & 0x1f00) | ((word >> 14) & 0xfc) | 2;
  throw new Fault("a string has malformed UTF-8");
}

/** Whether four bytes begin with a unit of three, as Chinese text does. */
function isTriple(word: number): boolean {
  return ((word >>> 8) & 0xf0c0c0) === 0xe08080;
}

function unitOfTriple(word: number): number {
  return ((word >> 12) & 0xf000) | ((word >> 10) & 0xfc0) | ((word >> 8) & 0x3f);
}

function truncated(): Fault {
  return new Fault("the message ends in the middle of a value");
}
