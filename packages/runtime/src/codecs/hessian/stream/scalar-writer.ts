import { codeUnit, lengthOf } from "../../../v8/code-unit.js";
import { LongHalves } from "../../../v8/long-halves.js";
import { type TextBuffer, viewOf } from "../../bytes.js";
import { overLimit } from "../../fault.js";
import * as Tag from "./tags.js";

const SLAB_BYTES = 64 * 1024;
const CHUNK = 0x8000;
const SURROGATE = /[\ud800-\udfff]/;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const HALVES = new LongHalves();

/** Writes the values that need no table. Messages are laid one after another in a slab, and never overwritten. */
export class ScalarWriter {
  readonly #payloadBytes: number;
  #slab: Buffer = Buffer.alloc(0);
  #view = viewOf(this.#slab);
  /** The slab's length, which is slower to ask for. */
  #capacity = 0;
  #start = 0;
  #headerBytes = 0;
  #position = 0;

  constructor(payloadBytes: number) {
    this.#payloadBytes = payloadBytes;
  }

  begin(headerBytes: number): void {
    this.#releaseLargeSlab();
    this.#position = this.#start;
    this.#headerBytes = headerBytes;
    this.#reserve(headerBytes);
    this.#position += headerBytes;
  }

  finish(): Buffer {
    this.checkSize();
    const message = this.#slab.subarray(this.#start, this.#position);
    this.#start = this.#position;
    this.#releaseLargeSlab();
    return message;
  }

  checkSize(): void {
    if (this.#position - this.#start - this.#headerBytes > this.#payloadBytes) {
      throw overLimit(`the message is larger than limits.payloadBytes (${this.#payloadBytes})`);
    }
  }

  writeTag(tag: number): void {
    this.#reserve(1).setUint8(this.#position++, tag);
  }

  /** Copies bytes that are Hessian already. */
  writeEncoded(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.#slab.set(bytes, this.#position);
    this.#position += bytes.length;
  }

  writeInt(value: number): void {
    if (value >= -16 && value < 48) this.writeTag(Tag.INT_6 + value);
    else if (value >= -0x800 && value < 0x800) this.#write8(Tag.INT_12 + (value >> 8), value);
    else if (value >= -0x40000 && value < 0x40000) this.#write16(Tag.INT_19 + (value >> 16), value);
    else this.#write32(Tag.INT, value);
  }

  /** `value` is a safe integer. */
  writeLong(value: number): void {
    if ((value | 0) === value) this.#writeSmallLong(value | 0);
    else this.#write64(Tag.LONG, value);
  }

  /** `value` fits in 64 bits. */
  writeBigLong(value: bigint): void {
    HALVES.signed[0] = value;
    const { high, low } = HALVES;
    if (high === low >> 31) this.#writeSmallLong(low);
    else {
      const position = this.#claim(Tag.LONG, 8);
      this.#view.setInt32(position, high);
      this.#view.setInt32(position + 4, low);
    }
  }

  writeDouble(value: number): void {
    const whole = value | 0;
    const thousandths = (value * 1000) | 0;
    // Only the full form keeps the sign of a negative zero.
    if (Object.is(whole, value) && whole >= -0x8000 && whole < 0x8000) {
      if (whole === 0 || whole === 1) this.writeTag(Tag.DOUBLE_ZERO + whole);
      else if (whole >= -0x80 && whole < 0x80) this.#write8(Tag.DOUBLE_8, whole);
      else this.#write16(Tag.DOUBLE_16, whole);
    } else if (thousandths !== 0 && 0.001 * thousandths === value) {
      this.#write32(Tag.DOUBLE_THOUSANDTHS, thousandths);
    } else {
      const position = this.#claim(Tag.DOUBLE, 8);
      this.#view.setFloat64(position, value);
    }
  }

  writeDate(epochMs: number): void {
    const minutes = (epochMs / 60_000) | 0;
    if (minutes * 60_000 === epochMs) this.#write32(Tag.DATE_MINUTES, minutes);
    else this.#write64(Tag.DATE_MILLISECONDS, epochMs);
  }

  writeString(text: string): void {
    const length = lengthOf(text);
    if (length >= 0x20) {
      this.#writeLongString(text, length);
      return;
    }
    const view = this.#reserve(length * 3 + 2);
    const position = this.#position;
    view.setUint8(position, length);
    this.#position = putUnits(view, position + 1, text);
  }

  /** Writes a short string of digits with at most one point. For any other it gives false, and writes nothing. */
  writeDigits(text: string): boolean {
    const length = lengthOf(text);
    if (length >= 0x20) return false;
    const view = this.#reserve(length + 1);
    const start = this.#position + 1;
    let points = 0;
    for (let at = 0; at < length; at++) {
      const unit = codeUnit(text, at);
      if (unit === POINT) points++;
      else if (unit < ZERO || unit > NINE) return false;
      view.setUint8(start + at, unit);
    }
    if (points > 1 || points === length) return false;
    view.setUint8(start - 1, length);
    this.#position = start + length;
    return true;
  }

  writeBytes(bytes: Uint8Array): void {
    let rest = bytes;
    if (bytes.length < 0x10) this.writeTag(Tag.SHORT_BINARY + bytes.length);
    else if (bytes.length < 0x400) this.#write8(Tag.MEDIUM_BINARY + (bytes.length >> 8), bytes.length);
    else {
      this.#expect(bytes.length);
      for (; rest.length > CHUNK; rest = rest.subarray(CHUNK)) {
        this.#write16(Tag.BINARY_CHUNK, CHUNK);
        this.writeEncoded(rest.subarray(0, CHUNK));
      }
      this.#write16(Tag.BINARY, rest.length);
    }
    this.writeEncoded(rest);
  }

  #writeSmallLong(value: number): void {
    if (value >= -8 && value < 16) this.writeTag(Tag.LONG_5 + value);
    else if (value >= -0x800 && value < 0x800) this.#write8(Tag.LONG_12 + (value >> 8), value);
    else if (value >= -0x40000 && value < 0x40000) this.#write16(Tag.LONG_19 + (value >> 16), value);
    else this.#write32(Tag.LONG_32, value);
  }

  #writeLongString(text: string, length: number): void {
    if (length < 0x400) {
      this.#write8(Tag.MEDIUM_STRING + (length >> 8), length);
      this.#writeUnits(text);
      return;
    }
    this.#expect(length);
    let from = 0;
    while (text.length - from > CHUNK) {
      const splitsPair = (codeUnit(text, from + CHUNK - 1) & 0xfc00) === 0xd800;
      const length = splitsPair ? CHUNK - 1 : CHUNK;
      this.#write16(Tag.STRING_CHUNK, length);
      this.#writeUnits(text.slice(from, from + length));
      from += length;
    }
    this.#write16(Tag.STRING, text.length - from);
    this.#writeUnits(text.slice(from));
  }

  #writeUnits(text: string): void {
    const length = lengthOf(text);
    const view = this.#reserve(length * 3 + 1);
    const position = this.#position;
    const written = (this.#slab as TextBuffer).utf8Write(text, position);
    this.#position = written === length || !SURROGATE.test(text) ? position + written : putUnits(view, position, text);
  }

  #write8(tag: number, value: number): void {
    const position = this.#claim(tag, 1);
    this.#view.setInt8(position, value);
  }

  #write16(tag: number, value: number): void {
    const position = this.#claim(tag, 2);
    this.#view.setInt16(position, value);
  }

  #write32(tag: number, value: number): void {
    const position = this.#claim(tag, 4);
    this.#view.setInt32(position, value);
  }

  #write64(tag: number, value: number): void {
    const position = this.#claim(tag, 8);
    this.#view.setInt32(position, Math.floor(value / 2 ** 32));
    this.#view.setInt32(position + 4, value);
  }

  /** Writes a tag, and returns the position of the `bytes` after it. It may replace the view. */
  #claim(tag: number, bytes: number): number {
    const view = this.#reserve(1 + bytes);
    const position = this.#position;
    view.setUint8(position, tag);
    this.#position = position + 1 + bytes;
    return position + 1;
  }

  /** Grows once, rather than many times, for a long value. */
  #expect(bytes: number): void {
    this.#reserve(Math.min(bytes, this.#payloadBytes));
  }

  #reserve(bytes: number): DataView {
    if (this.#position + bytes > this.#capacity) this.#grow(bytes);
    return this.#view;
  }

  #grow(bytes: number): void {
    this.checkSize();
    const written = this.#position - this.#start;
    const slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * written + bytes + (bytes > CHUNK ? 4 * CHUNK : 0)));
    this.#slab.copy(slab, 0, this.#start, this.#position);
    this.#use(slab, written);
  }

  #releaseLargeSlab(): void {
    if (this.#capacity > SLAB_BYTES) this.#use(Buffer.alloc(0), 0);
  }

  #use(slab: Buffer, position: number): void {
    this.#slab = slab;
    this.#view = viewOf(slab);
    this.#capacity = slab.length;
    this.#start = 0;
    this.#position = position;
  }
}

/**
 * UTF-8, except that each half of a surrogate pair is encoded alone. It needs room for three bytes a unit and one more,
 * and returns where it stopped.
 */
function putUnits(view: DataView, start: number, text: string): number {
  const length = lengthOf(text);
  let position = start;
  let index = 0;
  for (; index + 4 <= length; index += 4, position += 4) {
    const even = codeUnit(text, index) | (codeUnit(text, index + 2) << 16);
    const odd = codeUnit(text, index + 1) | (codeUnit(text, index + 3) << 16);
    if (((even | odd) & 0xff80ff80) !== 0) break;
    view.setInt32(position, even | (odd << 8), true);
  }
  for (; index < length; index++) {
    const unit = codeUnit(text, index);
    if (unit < 0x80) view.setUint8(position++, unit);
    else if (unit < 0x800) {
      view.setUint16(position, 0xc080 | ((unit << 2) & 0x1f00) | (unit & 0x3f));
      position += 2;
    } else {
      // The fourth byte is spare, and is written over next.
      view.setInt32(position, 0x8080e0 | (unit >> 12) | ((unit << 2) & 0x3f00) | ((unit & 0x3f) << 16), true);
      position += 3;
    }
  }
  return position;
}
