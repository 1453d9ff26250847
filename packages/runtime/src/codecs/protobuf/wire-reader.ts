import { BinaryReader } from "@bufbuild/protobuf/wire";
import { bigintOf } from "../../v8/bigint-of.js";
import { LongHalves } from "../../v8/long-halves.js";
import { setProperty } from "../../v8/set-property.js";
import { AsciiText } from "../ascii-text.js";
import { BYTES_COST } from "../expansion.js";

const EMPTY: Buffer = Buffer.alloc(0);

/**
 * Reads protobuf's scalars, for one message after another. At anything malformed or merely unusual
 * it throws without saying why: the library then reads the message, or words the error.
 */
export class WireReader {
  position = 0;
  /** For the generated code, which can import nothing. */
  readonly setEntry: typeof setProperty = setProperty;
  readonly #long = new LongHalves();
  readonly #ascii = new AsciiText();
  readonly #emptyView: DataView = new DataView(new ArrayBuffer(0));
  #buffer = EMPTY;
  #view = this.#emptyView;
  /** Where the message is in the buffer. */
  #start = 0;
  #end = 0;
  /** The upper half of the last varint. */
  #high = 0;
  readonly #check: (message: Buffer) => void;
  /** The words that may still be spent without a check; undefined once the message has passed it. */
  #unchecked: number | undefined;

  /** `check` throws if the whole message would take too much memory. */
  constructor(check: (message: Buffer) => void) {
    this.#check = check;
  }

  /**
   * A message that takes fewer than `unchecked` words, as nearly all do, is never checked. Messages in one buffer share
   * the work of setting out, so it must not change before `end`.
   */
  begin(bytes: Buffer, unchecked: number, start = 0, end = bytes.length): void {
    if (bytes !== this.#buffer) this.#use(bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    this.#unchecked = unchecked;
    this.position = start;
    this.#start = start;
    this.#end = end;
  }

  /** Lets go of the buffer. */
  end(): void {
    this.#use(EMPTY, this.#emptyView);
  }

  spend(words: number): void {
    if (this.#unchecked === undefined) return;
    this.#unchecked -= words;
    if (this.#unchecked < 0) this.checkCost();
  }

  checkCost(): void {
    if (this.#unchecked === undefined) return;
    this.#unchecked = undefined;
    this.#check(this.#buffer.subarray(this.#start, this.#end));
  }

  /** A view of the message. It is no Buffer, which would print and compare differently. */
  bytes(): Uint8Array {
    return this.#viewFrom(this.#advance(this.uint32()));
  }

  /** The bytes of a field that the schema does not know. */
  skip(wireType: number, fieldNumber: number, depth: number): Uint8Array {
    const start = this.position;
    this.#advance(new BinaryReader(this.#buffer.subarray(start, this.#end)).skip(wireType, fieldNumber, depth).length);
    return this.#viewFrom(start);
  }

  string(): string {
    const start = this.#advance(this.uint32());
    const ascii = this.#ascii.text(start, this.position);
    if (ascii !== undefined) return ascii;
    const text = this.#buffer.toString(undefined, start, this.position);
    // Only the library knows whether this field may hold invalid UTF-8.
    assume(!text.includes("\ufffd"));
    return text;
  }

  bool(): boolean {
    return (this.int32() | this.#high) !== 0;
  }

  /** The lower half of a varint. */
  int32(): number {
    const buffer = this.#buffer;
    let low = 0;
    let high = 0;
    for (let shift = 0; ; shift += 7) {
      assume(shift < 64 && this.position < this.#end);
      const byte = buffer[this.position++] as number;
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift >= 28) high |= shift === 28 ? bits >> 4 : bits << (shift - 32);
      if (byte < 0x80) break;
    }
    this.#high = high;
    return low;
  }

  uint32(): number {
    const first = this.#buffer[this.position] as number;
    if (first < 0x80 && this.position < this.#end) {
      this.position++;
      return first;
    }
    const value = this.int32() >>> 0;
    assume(this.#high === 0);
    return value;
  }

  sint32(): number {
    const zigzag = this.int32();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  sfixed32(): number {
    return this.#view.getInt32(this.#advance(4), true);
  }

  fixed32(): number {
    return this.sfixed32() >>> 0;
  }

  float(): number {
    return this.#view.getFloat32(this.#advance(4), true);
  }

  double(): number {
    return this.#view.getFloat64(this.#advance(8), true);
  }

  int64(): bigint {
    return this.#signed(this.int32(), this.#high);
  }

  uint64(): bigint {
    const low = this.int32();
    return this.#high === 0 && low >= 0 ? bigintOf(low) : (this.#long.set(low, this.#high).unsigned[0] as bigint);
  }

  sint64(): bigint {
    const low = this.int32();
    const high = this.#high;
    const sign = -(low & 1);
    return this.#signed(((low >>> 1) | (high << 31)) ^ sign, (high >>> 1) ^ sign);
  }

  sfixed64(): bigint {
    return this.#long.set(this.sfixed32(), this.sfixed32()).signed[0] as bigint;
  }

  fixed64(): bigint {
    return this.#long.set(this.sfixed32(), this.sfixed32()).unsigned[0] as bigint;
  }

  #use(buffer: Buffer, view: DataView): void {
    this.#buffer = buffer;
    this.#view = view;
    this.#ascii.begin(buffer, view, buffer.length);
  }

  #signed(low: number, high: number): bigint {
    return high === low >> 31 ? bigintOf(low) : (this.#long.set(low, high).signed[0] as bigint);
  }

  #advance(bytes: number): number {
    const start = this.position;
    assume(start + bytes <= this.#end);
    this.position = start + bytes;
    return start;
  }

  #viewFrom(start: number): Uint8Array {
    this.spend(BYTES_COST);
    return new Uint8Array(this.#buffer.buffer, this.#buffer.byteOffset + start, this.position - start);
  }
}

function assume(holds: boolean): void {
  if (!holds) throw new RangeError("the bytes are malformed or unusual");
}
