import { codeUnit } from "../../v8/code-unit.js";
import { LongHalves } from "../../v8/long-halves.js";
import { isUint8Array } from "../../v8/realms.js";
import type { TextBuffer } from "../bytes.js";
import { LeadingViews } from "../leading-views.js";

const INITIAL_BYTES = 1024;
/** A buffer that has grown past this is let go after its message. */
const KEPT_BYTES = 64 * 1024;
const LONGEST_VARINT_BYTES = 10;
/** Up to this length a loop beats the call into Node.js's encoder. */
const SHORT_STRING_LENGTH = 20;
/** Up to this length a string is given room for its worst case, which spares the call that measures it. */
const UNMEASURED_LENGTH = 2048;

/**
 * Writes protobuf's scalars into one buffer that is used again and again. It takes only values of
 * exactly the field's type, and throws at any other without saying why: the library words the error.
 */
export class WireWriter {
  readonly #long = new LongHalves();
  #buffer = Buffer.allocUnsafeSlow(INITIAL_BYTES);
  #view = new DataView(this.#buffer.buffer);
  #written = new LeadingViews(this.#buffer);
  #position = 0;

  /** The bytes written so far, valid until the next write. The writer starts over. */
  finish(): Buffer {
    const bytes = this.#written.first(this.#position);
    this.#position = 0;
    if (this.#buffer.length > KEPT_BYTES) this.#moveTo(INITIAL_BYTES);
    return bytes;
  }

  /** Most tags are one byte, and so short a method is inlined for every field. */
  byte(value: number): void {
    const at = this.#advance(1);
    this.#buffer[at] = value;
  }

  /** Starts a run of bytes with its length in front; pass the result to `join`. */
  fork(): number {
    return this.#advance(1) + 1;
  }

  join(start: number): void {
    const length = this.#position - start;
    if (length < 0x80) {
      this.#buffer[start - 1] = length;
      return;
    }
    this.#joinLong(start, length);
  }

  #joinLong(start: number, length: number): void {
    const extra = Math.floor((31 - Math.clz32(length)) / 7);
    const end = this.#advance(extra);
    this.#buffer.copyWithin(start + extra, start, end);
    for (let index = 0; index <= extra; index++) {
      this.#buffer[start - 1 + index] = ((length >>> (7 * index)) & 0x7f) | (index < extra ? 0x80 : 0);
    }
  }

  raw(bytes: Uint8Array): void {
    const at = this.#advance(bytes.length);
    this.#buffer.set(bytes, at);
  }

  bytes(value: Uint8Array): void {
    assume(isUint8Array(value));
    this.#varint(value.length, 0);
    this.raw(value);
  }

  string(value: string): void {
    assume(typeof value === "string");
    if (value.length <= SHORT_STRING_LENGTH && this.#ascii(value)) return;
    if (value.length <= UNMEASURED_LENGTH) {
      const start = this.fork();
      this.#advance(3 * value.length);
      this.#position = start + (this.#buffer as TextBuffer).utf8Write(value, start);
      this.join(start);
      return;
    }
    const length = Buffer.byteLength(value);
    this.#varint(length, 0);
    const at = this.#advance(length);
    this.#buffer.write(value, at);
  }

  bool(value: boolean): void {
    assume(typeof value === "boolean");
    this.byte(value ? 1 : 0);
  }

  uint32(value: number): void {
    assume(value >>> 0 === value);
    this.#varint(value | 0, 0);
  }

  int32(value: number): void {
    assume((value | 0) === value);
    this.#varint(value, value >> 31);
  }

  sint32(value: number): void {
    assume((value | 0) === value);
    this.#varint((value << 1) ^ (value >> 31), 0);
  }

  fixed32(value: number): void {
    assume(value >>> 0 === value);
    this.sfixed32(value | 0);
  }

  sfixed32(value: number): void {
    assume((value | 0) === value);
    const at = this.#advance(4);
    this.#view.setInt32(at, value, true);
  }

  float(value: number): void {
    assume(typeof value === "number" && Number.isFinite(Math.fround(value)) === Number.isFinite(value));
    const at = this.#advance(4);
    this.#view.setFloat32(at, value, true);
  }

  double(value: number): void {
    assume(typeof value === "number");
    const at = this.#advance(8);
    this.#view.setFloat64(at, value, true);
  }

  int64(value: bigint): void {
    const { low, high } = this.#split(value, this.#long.signed);
    this.#varint(low, high);
  }

  uint64(value: bigint): void {
    const { low, high } = this.#split(value, this.#long.unsigned);
    this.#varint(low, high);
  }

  sint64(value: bigint): void {
    const { low, high } = this.#split(value, this.#long.signed);
    const sign = high >> 31;
    this.#varint((low << 1) ^ sign, ((high << 1) | (low >>> 31)) ^ sign);
  }

  sfixed64(value: bigint): void {
    this.#fixed64(this.#split(value, this.#long.signed));
  }

  fixed64(value: bigint): void {
    this.#fixed64(this.#split(value, this.#long.unsigned));
  }

  #fixed64({ low, high }: LongHalves): void {
    this.sfixed32(low);
    this.sfixed32(high);
  }

  #split(value: bigint, cell: BigInt64Array | BigUint64Array): LongHalves {
    cell[0] = value;
    assume(cell[0] === value);
    return this.#long;
  }

  /** Writes nothing, and returns false, unless the text is ASCII. */
  #ascii(text: string): boolean {
    const { length } = text;
    const start = this.#advance(1 + length);
    const buffer = this.#buffer;
    let seen = 0;
    buffer[start] = length;
    for (let index = 0; index < length; index++) {
      const unit = codeUnit(text, index);
      seen |= unit;
      buffer[start + 1 + index] = unit;
    }
    if (seen >= 0x80) this.#position = start;
    return seen < 0x80;
  }

  #varint(lowBits: number, highBits: number): void {
    let at = this.#advance(LONGEST_VARINT_BYTES);
    const buffer = this.#buffer;
    let low = lowBits;
    let high = highBits;
    while (high !== 0 || (low & ~0x7f) !== 0) {
      buffer[at++] = low | 0x80;
      low = (low >>> 7) | (high << 25);
      high >>>= 7;
    }
    buffer[at] = low;
    this.#position = at + 1;
  }

  /** Returns where the room starts. The buffer may be a new one afterwards. */
  #advance(bytes: number): number {
    const at = this.#position;
    if (at + bytes > this.#buffer.length) this.#grow(bytes);
    this.#position = at + bytes;
    return at;
  }

  #grow(bytes: number): void {
    this.#moveTo(this.#position + Math.max(this.#position, bytes) + INITIAL_BYTES);
  }

  #moveTo(capacity: number): void {
    const buffer = Buffer.allocUnsafeSlow(capacity);
    this.#buffer.copy(buffer, 0, 0, this.#position);
    this.#buffer = buffer;
    this.#view = new DataView(buffer.buffer);
    this.#written = new LeadingViews(buffer);
  }
}

function assume(holds: boolean): void {
  if (!holds) throw new TypeError("the value is not of the field's type");
}
