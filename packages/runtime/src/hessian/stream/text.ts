/** Turns the bytes of Hessian strings into JavaScript strings. */
import { isAscii } from "node:buffer";

/** From this length on, a call into Node.js costs less than a loop. */
const NATIVE_LENGTH = 96;

export function isAsciiRange(buffer: Buffer, start: number, end: number): boolean {
  if (end - start >= NATIVE_LENGTH) return isAscii(buffer.subarray(start, end));
  let bits = 0;
  for (let position = start; position < end; position++) bits |= buffer[position] as number;
  return bits < 0x80;
}

/** V8 joins strings of up to 12 characters by copying, so these are flat, and cheaper than a call into Node.js. */
export function asciiText(buffer: Buffer, start: number, end: number): string {
  if (end - start > 12) return buffer.toString("latin1", start, end);
  const at = (offset: number): number => buffer[start + offset] as number;
  const text = String.fromCharCode;
  switch (end - start) {
    case 0:
      return "";
    case 1:
      return text(at(0));
    case 2:
      return text(at(0), at(1));
    case 3:
      return text(at(0), at(1), at(2));
    case 4:
      return text(at(0), at(1), at(2), at(3));
    case 5:
      return text(at(0), at(1), at(2), at(3), at(4));
    case 6:
      return text(at(0), at(1), at(2), at(3), at(4), at(5));
    case 7:
      return text(at(0), at(1), at(2), at(3), at(4), at(5), at(6));
    default:
      return text(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)) + asciiText(buffer, start + 8, end);
  }
}

const CACHED_NAMES = 256;
const MAX_NAME_LENGTH = 128;

/**
 * Remembers strings that recur in every message: service and method names, and attachments. Handing out
 * the same string again saves making it, and saves whoever looks it up from hashing it.
 */
export class NameCache {
  readonly #names: string[] = new Array(CACHED_NAMES).fill("");

  /** Undefined if the bytes are not a short ASCII string. */
  get(buffer: Buffer, start: number, end: number): string | undefined {
    const length = end - start;
    if (length === 0 || length > MAX_NAME_LENGTH) return undefined;
    const sample = (buffer[start] as number) * 7 + (buffer[start + (length >> 1)] as number) * 13;
    const index = (sample + (buffer[end - 1] as number) * 29 + length * 53) % CACHED_NAMES;
    const known = this.#names[index] as string;
    if (known.length === length) {
      let same = 0;
      while (same < length && known.charCodeAt(same) === buffer[start + same]) same++;
      if (same === length) return known;
    }
    if (!isAsciiRange(buffer, start, end)) return undefined;
    const name = asciiText(buffer, start, end);
    this.#names[index] = name;
    return name;
  }
}
