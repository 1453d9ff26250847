import { isAscii } from "node:buffer";
import { lengthOf } from "../v8/code-unit.js";
import { SLICED_LENGTH } from "../v8/sizes.js";
import type { TextBuffer } from "./bytes.js";

/** From this length on, a call into Node.js costs less than a loop. */
const NATIVE_LENGTH = 256;
/** V8 keeps a string alive for as long as a slice of it is, so this bounds what one kept value can retain. */
const WINDOW_BYTES = 512;
const CACHED_NAMES = 256;
const MAX_NAME_LENGTH = 128;

/** Makes ASCII strings from a message's bytes. Each method returns undefined if they are not ASCII. */
export class AsciiText {
  #buffer = Buffer.alloc(0) as TextBuffer;
  #view: DataView = new DataView(new ArrayBuffer(0));
  #limit = 0;
  /** A stretch of the message as Latin-1. Slicing it is several times cheaper than a call into Node.js. */
  #window = "";
  #windowStart = 0;
  #windowEnd = 0;
  readonly #names: string[] = new Array(CACHED_NAMES).fill("");
  /** The bytes of each name, which are compared four at a time. */
  readonly #nameBytes = new DataView(new ArrayBuffer(CACHED_NAMES * MAX_NAME_LENGTH));

  begin(buffer: Buffer, view: DataView, limit: number): void {
    this.#buffer = buffer as TextBuffer;
    this.#view = view;
    this.#limit = limit;
    this.#window = "";
    this.#windowEnd = 0;
  }

  text(start: number, end: number): string | undefined {
    return this.#isAscii(start, end) ? this.slice(start, end) : undefined;
  }

  /** For bytes that are known to be ASCII. */
  slice(start: number, end: number): string {
    if (start < this.#windowStart || end > this.#windowEnd) {
      if (end - start >= NATIVE_LENGTH) return this.#buffer.latin1Slice(start, end);
      this.#windowStart = start;
      this.#windowEnd = Math.min(start + WINDOW_BYTES, this.#limit);
      this.#window = this.#buffer.latin1Slice(start, this.#windowEnd);
    }
    return this.#window.substring(start - this.#windowStart, end - this.#windowStart);
  }

  /**
   * For strings that recur in every message: service and method names, and attachments. Handing out the
   * same string again saves making it, and saves whoever looks it up from hashing it.
   */
  name(start: number, end: number): string | undefined {
    const buffer = this.#buffer;
    const length = end - start;
    if (length < 4 || length > MAX_NAME_LENGTH) return this.text(start, end);
    const sample = (buffer[start] as number) * 7 + (buffer[start + (length >> 1)] as number) * 13;
    const index = (sample + (buffer[end - 1] as number) * 29 + length * 53) % CACHED_NAMES;
    const known = this.#names[index] as string;
    const view = this.#view;
    const bytes = this.#nameBytes;
    const base = index * MAX_NAME_LENGTH;
    const last = length - 4;
    if (lengthOf(known) === length && bytes.getInt32(base + last, true) === view.getInt32(start + last, true)) {
      let same = 0;
      while (same < last && bytes.getInt32(base + same, true) === view.getInt32(start + same, true)) same += 4;
      if (same >= last) return known;
    }
    if (!this.#isAscii(start, end)) return undefined;
    const name = length < SLICED_LENGTH ? (this.text(start, end) as string) : buffer.latin1Slice(start, end);
    this.#names[index] = name;
    for (let at = 0; at < last; at += 4) bytes.setInt32(base + at, view.getInt32(start + at, true), true);
    bytes.setInt32(base + last, view.getInt32(start + last, true), true);
    return name;
  }

  #isAscii(start: number, end: number): boolean {
    if (end - start >= NATIVE_LENGTH) return isAscii(this.#buffer.subarray(start, end));
    const view = this.#view;
    let bits = 0;
    if (end - start < 4) for (let at = start; at < end; at++) bits |= view.getUint8(at);
    else {
      for (let at = start; at < end - 4; at += 4) bits |= view.getInt32(at, true);
      bits |= view.getInt32(end - 4, true);
    }
    return (bits & 0x80808080) === 0;
  }
}
