import { codeUnit, lengthOf } from "../../../v8/code-unit.js";
import { LongHalves } from "../../../v8/long-halves.js";
import { type TextBuffer, viewOf } from "../../bytes.js";
import { overLimit } from "../../fault.js";
import * as Tag from "./tags.js";

const SLAB_BYTES = 64 * 1024;
/** A shorter string has its length in its tag, and a loop writes it faster than a call into Node.js. */
const LONG_STRING = Tag.LATIN1 - Tag.SHORT_LATIN1;
const HALVES = new LongHalves();
const BEYOND_LATIN1 = /[\u0100-\uffff]/;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Writes the values that need no table. Bodies are laid one after another in a slab, and never overwritten. */
export class ScalarWriter {
  readonly #payloadBytes: number;
  #slab = Buffer.alloc(0) as TextBuffer;
  #view = viewOf(this.#slab);
  #capacity = 0;
  #start = 0;
  #headerBytes = 0;
  #position = 0;

  constructor(payloadBytes: number) {
    this.#payloadBytes = payloadBytes;
  }

  /** How many bytes the body and its header have so far. */
  get length(): number {
    return this.#position - this.#start;
  }

  begin(headerBytes: number): void {
    this.#position = this.#start;
    if (this.#capacity > SLAB_BYTES) this.#moveTo(0);
    this.#headerBytes = headerBytes;
    this.#claim(headerBytes);
  }

  finish(): Buffer {
    this.checkSize();
    const body = this.#slab.subarray(this.#start, this.#position);
    this.#start = this.#position;
    if (this.#capacity > SLAB_BYTES) this.#moveTo(0);
    return body;
  }

  checkSize(coming = 0): void {
    if (this.length + coming - this.#headerBytes <= this.#payloadBytes) return;
    throw overLimit(`the message is larger than limits.payloadBytes (${this.#payloadBytes})`);
  }

  writeByte(byte: number): void {
    const at = this.#claim(1);
    this.#slab[at] = byte;
  }

  write16(value: number): void {
    const at = this.#claim(2);
    this.#view.setInt16(at, value);
  }

  write32(value: number): void {
    const at = this.#claim(4);
    this.#view.setInt32(at, value);
  }

  /** Fills in four bytes that were written when the body had this `length`. */
  patch32(length: number, value: number): void {
    this.#view.setInt32(this.#start + length, value);
  }

  writeRaw(bytes: Uint8Array): void {
    this.checkSize(bytes.length);
    const at = this.#claim(bytes.length);
    this.#slab.set(bytes, at);
  }

  /** Copies the first `length` bytes of `words`. For a few bytes, this is faster than `writeRaw`. */
  writeWords(words: Int32Array, length: number): void {
    const at = this.#claim(length + 3);
    const view = this.#view;
    for (let index = 0; 4 * index < length; index++) view.setInt32(at + 4 * index, words[index] as number, true);
    this.#position = at + length;
  }

  writeInt(value: number): void {
    if (value >= -16 && value < 48) this.writeByte(value & 0xff);
    else this.#writeWide(value, Tag.INT_12, Tag.INT_19, Tag.INT);
  }

  /** `value` is a safe integer. */
  writeLong(value: number): void {
    if (value >= -8 && value < 16) this.writeByte(Tag.LONG_5 + value);
    else if ((value | 0) === value) this.#writeWide(value, Tag.LONG_12, Tag.LONG_19, Tag.LONG_32);
    else this.write64(Tag.LONG, value);
  }

  /** `value` fits in 64 bits. */
  writeBigLong(value: bigint): void {
    HALVES.signed[0] = value;
    const { high, low } = HALVES;
    if (high === low >> 31) this.writeLong(low);
    else this.#writeHalves(Tag.LONG, high, low);
  }

  write64(tag: number, value: number): void {
    this.#writeHalves(tag, Math.floor(value / 2 ** 32), value);
  }

  #writeHalves(tag: number, high: number, low: number): void {
    const at = this.#claim(9);
    this.#view.setUint8(at, tag);
    this.#view.setInt32(at + 1, high);
    this.#view.setInt32(at + 5, low);
  }

  writeDouble(value: number): void {
    const at = this.#claim(9);
    this.#slab[at] = Tag.DOUBLE;
    this.#view.setFloat64(at + 1, value);
  }

  writeFloat(value: number): void {
    const at = this.#claim(5);
    this.#slab[at] = Tag.FLOAT;
    this.#view.setFloat32(at + 1, value);
  }

  writeBinary(tag: number, bytes: Uint8Array): void {
    this.writeByte(tag);
    this.writeInt(bytes.length);
    this.writeRaw(bytes);
  }

  /** Latin-1 has to travel as such: Java keeps any other form in two bytes a character, and then `equals` is false. */
  writeString(text: string): void {
    const length = lengthOf(text);
    if (length >= LONG_STRING) {
      this.#writeLongString(text);
      return;
    }
    const at = this.#claim(1 + length) + 1;
    const slab = this.#slab;
    const view = this.#view;
    let bits = 0;
    let index = 0;
    slab[at - 1] = Tag.SHORT_LATIN1 + length;
    for (; index + 4 <= length; index += 4) {
      const even = codeUnit(text, index) | (codeUnit(text, index + 2) << 16);
      const odd = codeUnit(text, index + 1) | (codeUnit(text, index + 3) << 16);
      bits |= even | odd;
      view.setInt32(at + index, even | (odd << 8), true);
    }
    for (; index < length; index++) {
      const unit = codeUnit(text, index);
      bits |= unit;
      slab[at + index] = unit;
    }
    if ((bits & 0xff00ff00) === 0) return;
    this.#position = at - 1;
    const units = this.#claimText(Tag.UTF16LE, 2 * length);
    for (index = 0; index < length; index++) this.#view.setUint16(units + 2 * index, codeUnit(text, index), true);
  }

  #writeLongString(text: string): void {
    this.checkSize(text.length);
    if (!BEYOND_LATIN1.test(text)) {
      const at = this.#claimText(Tag.LATIN1, text.length);
      this.#slab.write(text, at, "latin1");
      return;
    }
    const bytes = Buffer.byteLength(text);
    if (bytes < 2 * text.length && !LONE_SURROGATE.test(text)) {
      const at = this.#claimText(Tag.UTF8, bytes);
      this.#slab.utf8Write(text, at);
    } else {
      const at = this.#claimText(Tag.UTF16LE, 2 * text.length);
      this.#slab.write(text, at, "utf16le");
    }
  }

  #claimText(tag: number, bytes: number): number {
    this.writeByte(tag);
    this.writeInt(bytes);
    return this.#claim(bytes);
  }

  #writeWide(value: number, tag12: number, tag19: number, tag32: number): void {
    const at = this.#claim(5);
    const view = this.#view;
    if (value >= -0x800 && value < 0x800) {
      view.setInt16(at, (tag12 << 8) + value);
      this.#position = at + 2;
    } else if (value >= -0x40000 && value < 0x40000) {
      view.setInt32(at, ((tag19 << 16) + value) << 8);
      this.#position = at + 3;
    } else {
      view.setUint8(at, tag32);
      view.setInt32(at + 1, value);
    }
  }

  /** Steps over `bytes`, and returns where they start. It may replace the slab and the view. */
  #claim(bytes: number): number {
    if (this.#position + bytes > this.#capacity) this.#grow(bytes);
    const at = this.#position;
    this.#position = at + bytes;
    return at;
  }

  #grow(bytes: number): void {
    this.checkSize();
    this.#moveTo(Math.max(SLAB_BYTES, 2 * this.length + bytes + 1024));
  }

  /** Takes the unfinished body along to a new slab. */
  #moveTo(capacity: number): void {
    const slab = Buffer.allocUnsafeSlow(capacity) as TextBuffer;
    this.#position = this.#slab.copy(slab, 0, this.#start, this.#position);
    this.#start = 0;
    this.#slab = slab;
    this.#view = viewOf(slab);
    this.#capacity = capacity;
  }
}
