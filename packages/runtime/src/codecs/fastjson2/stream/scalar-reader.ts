import { bigintOf, longOf } from "../../../v8/bigint-of.js";
import { AsciiText } from "../../ascii-text.js";
import { type TextBuffer, viewOf } from "../../bytes.js";
import { Fault } from "../../fault.js";
import * as Tag from "./tags.js";

/** Reads the values that need no table. A method named `…After` is given the tag, which has been read. */
export class ScalarReader {
  position = 0;
  /** Where the value ends that is being read. */
  end = 0;
  #buffer = Buffer.alloc(0) as TextBuffer;
  #view = viewOf(this.#buffer);
  readonly #ascii = new AsciiText();
  #gb18030: InstanceType<typeof TextDecoder> | undefined;

  begin(buffer: Buffer, start: number, end: number): void {
    if (buffer !== this.#buffer) this.#view = viewOf(buffer);
    this.#buffer = buffer as TextBuffer;
    this.position = start;
    this.end = Math.min(end, buffer.length);
    this.#ascii.begin(buffer, this.#view, this.end);
  }

  peek(): number {
    if (this.position >= this.end) throw truncated();
    return this.#buffer[this.position] as number;
  }

  /** The next two bytes, which stay unread; -1 if there are fewer. */
  peek16(): number {
    return this.position + 2 > this.end ? -1 : this.#view.getUint16(this.position);
  }

  readByte(): number {
    if (this.position >= this.end) throw truncated();
    return this.#buffer[this.position++] as number;
  }

  /** Consumes the next byte if it is `tag`. */
  skip(tag: number): boolean {
    if (this.peek() !== tag) return false;
    this.position++;
    return true;
  }

  read16(): number {
    return this.#view.getInt16(this.take(2));
  }

  read32(): number {
    return this.#view.getInt32(this.take(4));
  }

  readInt(): number {
    const tag = this.readByte();
    if (!Tag.isInt(tag)) throw unexpected("an int", tag);
    return this.intAfter(tag);
  }

  /** For a tag that `isInt`. */
  intAfter(tag: number): number {
    if (tag < 0x30) return tag;
    if (tag < 0x40) return ((tag - Tag.INT_12) << 8) | this.readByte();
    if (tag < Tag.INT) return ((tag - Tag.INT_19) << 16) | (this.read16() & 0xffff);
    return tag === Tag.INT ? this.read32() : tag - 0x100;
  }

  /** An integer of any width, rounded beyond 53 bits; undefined for another tag. */
  integerAfter(tag: number): number | undefined {
    if (Tag.isInt(tag)) return this.intAfter(tag);
    if (tag >= 0xd8) return tag - Tag.LONG_5;
    if (tag >= 0xc8) return ((tag - Tag.LONG_12) << 8) | this.readByte();
    if (tag >= 0xc0) return ((tag - Tag.LONG_19) << 16) | (this.read16() & 0xffff);
    if (tag === Tag.LONG_32) return this.read32();
    if (tag === Tag.LONG) return this.#read64();
    if (tag === Tag.SHORT) return this.read16();
    return tag === Tag.BYTE ? (this.readByte() << 24) >> 24 : undefined;
  }

  longAfter(tag: number): bigint | undefined {
    if (tag === Tag.LONG) return longOf(this.read32(), this.read32());
    const value = this.integerAfter(tag);
    return value === undefined ? undefined : bigintOf(value);
  }

  readLong(): bigint {
    const tag = this.readByte();
    const value = this.longAfter(tag);
    if (value === undefined) throw unexpected("a long", tag);
    return value;
  }

  /** A double or a float; undefined for another tag. */
  floatingAfter(tag: number): number | undefined {
    if (tag === Tag.DOUBLE) return this.#view.getFloat64(this.take(8));
    if (tag === Tag.DOUBLE_ZERO || tag === Tag.DOUBLE_ONE) return tag - Tag.DOUBLE_ZERO;
    if (tag === Tag.FLOAT) return this.#view.getFloat32(this.take(4));
    if (tag !== Tag.DOUBLE_LONG && tag !== Tag.FLOAT_INT) return undefined;
    const inner = this.readByte();
    const whole = this.integerAfter(inner);
    if (whole === undefined) throw unexpected("an integer", inner);
    return whole;
  }

  /** For a tag that `isDate`. */
  dateAfter(tag: number): Date {
    const unit = tag === Tag.DATE_MINUTES ? 60_000 : 1000;
    const epochMs = tag === Tag.DATE_MILLISECONDS ? this.#read64() : this.read32() * unit;
    const date = new Date(epochMs);
    if (Number.isNaN(date.getTime())) throw new Fault(`${epochMs} ms is outside the range of a Date`);
    return date;
  }

  readString(): string {
    return this.stringAfter(this.readByte());
  }

  stringAfter(tag: number): string {
    const start = this.skipStringAfter(tag);
    const end = this.position;
    if (tag > Tag.LATIN1) return this.#decode(tag, start, end);
    return this.#ascii.text(start, end) ?? this.#buffer.latin1Slice(start, end);
  }

  /** A string that is likely to recur in later messages. */
  nameAfter(tag: number): string {
    if (tag > Tag.LATIN1) return this.stringAfter(tag);
    const start = this.skipStringAfter(tag);
    return this.#ascii.name(start, this.position) ?? this.#buffer.latin1Slice(start, this.position);
  }

  /** Returns where the text starts. */
  skipStringAfter(tag: number): number {
    if (!Tag.isString(tag)) throw unexpected("a string", tag);
    return this.take(tag < Tag.LATIN1 ? tag - Tag.SHORT_LATIN1 : this.readCount("bytes"));
  }

  /** A length and as many bytes, which still lie in the message. */
  readBinary(): Buffer {
    return this.#buffer.subarray(this.take(this.readCount("bytes")), this.position);
  }

  readCount(things: string): number {
    const count = this.readInt();
    const left = this.end - this.position;
    if (count < 0 || count > left) throw new Fault(`${count} ${things} are announced, but ${left} bytes are left`);
    return count;
  }

  /** For a tag that `isArray`. */
  lengthAfter(tag: number): number {
    return tag === Tag.ARRAY ? this.readCount("items") : tag - Tag.SHORT_ARRAY;
  }

  /** Steps over `length` bytes, and returns where they start. */
  take(length: number): number {
    const start = this.position;
    if (start + length > this.end) throw truncated();
    this.position = start + length;
    return start;
  }

  #decode(tag: number, start: number, end: number): string {
    if (tag === Tag.UTF8) return this.#buffer.toString("utf8", start, end);
    if (tag === Tag.GB18030) {
      this.#gb18030 ??= new TextDecoder("gb18030");
      return start === end ? "" : this.#gb18030.decode(this.#buffer.subarray(start, end));
    }
    if ((end - start) % 2 !== 0) throw new Fault("a string has malformed UTF-16");
    if (tag === Tag.UTF16LE) return this.#buffer.ucs2Slice(start, end);
    if (start === end) return "";
    const mark = tag === Tag.UTF16 ? this.#view.getUint16(start) : 0;
    if (mark === 0xfffe) return this.#buffer.ucs2Slice(start + 2, end);
    const bigEndian = this.#buffer.subarray(mark === 0xfeff ? start + 2 : start, end);
    return Buffer.from(bigEndian).swap16().toString("utf16le");
  }

  #read64(): number {
    return this.read32() * 2 ** 32 + (this.read32() >>> 0);
  }
}

export function unexpected(expected: string, tag: number): Fault {
  return new Fault(`expected ${expected}, got the tag 0x${tag.toString(16).padStart(2, "0")}`);
}

function truncated(): Fault {
  return new Fault("the message ends in the middle of a value");
}
