import { Fault, unexpected } from "./fault.js";
import * as Tag from "./tags.js";
import { asciiText, isAsciiRange, NameCache } from "./text.js";

const UNIT_BATCH = 4096;

/** Reads the values that need no table. A method named `…After` is given the tag, which has been read. */
export class ScalarReader {
  buffer: Buffer = Buffer.alloc(0);
  position = 0;
  end = 0;
  readonly #scratch = new DataView(new ArrayBuffer(8));
  readonly #names = new NameCache();
  /** UTF-16LE, on its way to a string. */
  #units: Buffer | undefined;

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
        return this.#fillScratch(this.#read32(), this.#read32()).getFloat64(0);
      default:
        throw unexpected(expected, tag);
    }
  }

  /** A long, or another number that is whole. */
  longAfter(tag: number): bigint {
    if (tag === Tag.LONG) return this.#fillScratch(this.#read32(), this.#read32()).getBigInt64(0);
    const value = this.numberAfter(tag, "a long");
    if ((value | 0) === value) return this.#fillScratch(value >> 31, value).getBigInt64(0);
    if (!Number.isSafeInteger(value)) throw new Fault(`expected a long, got ${value}`);
    return BigInt(value);
  }

  dateAfter(tag: number): Date {
    const epochMs = tag === Tag.DATE_MINUTES ? this.#read32() * 60_000 : this.#read64();
    const date = new Date(epochMs);
    if (Number.isNaN(date.getTime())) throw new Fault(`${epochMs} ms is outside the range of a Date`);
    return date;
  }

  stringAfter(tag: number): string {
    if (tag < 0x20) return this.#readUnits(tag);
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
    const name = this.#names.get(this.buffer, start, start + length);
    return name ?? this.#decodeUnits(start, length);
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
    const { buffer } = this;
    const start = this.#take(length);
    const end = start + length;
    return isAsciiRange(buffer, start, end) ? asciiText(buffer, start, end) : this.#decodeUnits(start, length);
  }

  #decodeUnits(start: number, length: number): string {
    this.position = start;
    let text = "";
    for (let left = length; left > 0; left -= UNIT_BATCH) text += this.#decodeBatch(Math.min(left, UNIT_BATCH));
    return text;
  }

  #decodeBatch(length: number): string {
    this.#units ??= Buffer.allocUnsafeSlow(2 * UNIT_BATCH);
    const units = this.#units;
    const { buffer, end } = this;
    let { position } = this;
    for (let offset = 0; offset < 2 * length; offset += 2) {
      if (position >= end) throw truncated();
      let unit = buffer[position++] as number;
      if (unit >= 0x80) {
        const wide = unit >= 0xe0;
        if (position + (wide ? 2 : 1) > end) throw truncated();
        const second = (buffer[position++] as number) ^ 0x80;
        const third = wide ? (buffer[position++] as number) ^ 0x80 : 0;
        if (unit < 0xc0 || unit >= 0xf0 || (second | third) > 0x3f) throw new Fault("a string has malformed UTF-8");
        unit = wide ? ((unit & 0x0f) << 12) | (second << 6) | third : ((unit & 0x1f) << 6) | second;
      }
      units[offset] = unit;
      units[offset + 1] = unit >> 8;
    }
    this.position = position;
    return units.toString("utf16le", 0, 2 * length);
  }

  #fillScratch(high: number, low: number): DataView {
    this.#scratch.setInt32(0, high);
    this.#scratch.setInt32(4, low);
    return this.#scratch;
  }

  #read16(): number {
    const at = this.#take(2);
    return ((this.buffer[at] as number) << 8) | (this.buffer[at + 1] as number);
  }

  #read32(): number {
    const { buffer } = this;
    const at = this.#take(4);
    const high = ((buffer[at] as number) << 24) | ((buffer[at + 1] as number) << 16);
    return high | ((buffer[at + 2] as number) << 8) | (buffer[at + 3] as number);
  }

  #read64(): number {
    return this.#read32() * 2 ** 32 + (this.#read32() >>> 0);
  }

  /** Steps over `length` bytes, and returns where they start. */
  #take(length: number): number {
    const start = this.position;
    if (start + length > this.end) throw truncated();
    this.position = start + length;
    return start;
  }
}

function truncated(): Fault {
  return new Fault("the message ends in the middle of a value");
}
