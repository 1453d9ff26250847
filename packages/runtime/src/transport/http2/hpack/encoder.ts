import type { OutgoingHeaders } from "../headers.js";
import { huffmanLength, writeHuffman } from "./huffman.js";
import { DEFAULT_TABLE_BYTES, DynamicTable, type Field, STATIC_TABLE, sizeOf } from "./table.js";

const INDEXED = 0x80;
const INDEXING = 0x40;
const TABLE_SIZE = 0x20;
const NEVER_INDEXED = 0x10;
const NOT_INDEXING = 0;
const HUFFMAN = 0x80;
/** Shorter text that is sent only once is not worth the time that coding it takes at both ends. */
const LEAST_HUFFMAN_LENGTH = 32;
/** The most that a field takes beside its text: three integers. */
const FIELD_PREFIX_BYTES = 16;
const SCRATCH_BYTES = 4096;
/** A proxy must not index these either, or their length on the wire would betray a good guess. */
const SECRETS: ReadonlySet<string> = new Set(["authorization", "proxy-authorization", "cookie", "set-cookie"]);
const STATIC_NAMES: ReadonlyMap<string, number> = new Map(
  STATIC_TABLE.map(({ name }, index) => [name, index + 1] as const).reverse(),
);

/** Where every encoder writes. */
let scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);

/** Headers that are sent again and again, and hold no secret. A connection indexes them, and keeps their block. */
export class HeaderList {
  readonly fields: readonly Field[];

  /** Pseudo-headers must come first. */
  constructor(headers: Readonly<Record<string, string>>) {
    this.fields = Object.entries(headers).map(([name, value]) => ({ name, value }));
  }
}

/** Writes the header blocks of one connection, which must be sent in the order in which they were written. */
export class HeaderEncoder {
  readonly #table = new DynamicTable<Field>();
  readonly #blocks = new WeakMap<HeaderList, { readonly version: number; readonly bytes: Uint8Array }>();
  /** The least and the last capacity since the previous block, both of which the next one must announce. */
  #resized: [least: number, last: number] | undefined;
  #at = 0;

  /** Holds the last block from its start, until any encoder writes another. */
  get block(): Buffer {
    return scratch;
  }

  /** Follows the peer's SETTINGS_HEADER_TABLE_SIZE. */
  limitTable(bytes: number): void {
    const capacity = Math.min(bytes, DEFAULT_TABLE_BYTES);
    if (this.#resized === undefined && capacity === this.#table.capacity) return;
    this.#resized = [Math.min(capacity, this.#resized?.[0] ?? capacity), capacity];
  }

  /**
   * Writes `list` and then `others`, which are not indexed, and returns the length of the block. Names must be in lower
   * case, and all text in Latin-1.
   */
  encode(list: HeaderList | undefined, others: OutgoingHeaders | undefined): number {
    if (scratch.length > SCRATCH_BYTES) scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);
    this.#at = 0;
    if (this.#resized !== undefined) this.#announce(this.#resized);
    if (list !== undefined) this.#writeList(list);
    if (others !== undefined) this.#writeOthers(others);
    return this.#at;
  }

  #announce(capacities: readonly number[]): void {
    this.#resized = undefined;
    for (const capacity of new Set(capacities)) {
      this.#table.resize(capacity);
      this.#writeInteger(TABLE_SIZE, 0x1f, capacity);
    }
  }

  #writeList(list: HeaderList): void {
    const { version } = this.#table;
    const known = this.#blocks.get(list);
    const start = this.#at;
    if (known?.version === version) {
      const { bytes } = known;
      this.#reserve(bytes.length);
      for (let index = 0; index < bytes.length; index++) scratch[start + index] = bytes[index] as number;
      this.#at += bytes.length;
      return;
    }
    for (const field of list.fields) this.#writeIndexed(field);
    if (this.#table.version !== version) return;
    this.#blocks.set(list, { version, bytes: new Uint8Array(scratch.subarray(start, this.#at)) });
  }

  #writeIndexed(field: Field): void {
    const { name, value } = field;
    const same = (other: Field): boolean => other.name === name && other.value === value;
    const dynamic = this.#table.fields.findIndex(same);
    const index = 1 + (dynamic < 0 ? STATIC_TABLE.findIndex(same) : STATIC_TABLE.length + dynamic);
    if (index > 0) {
      this.#reserve(FIELD_PREFIX_BYTES);
      this.#writeInteger(INDEXED, 0x7f, index);
    } else if (sizeOf(field) > this.#table.capacity / 2) {
      this.#writeLiteral(NOT_INDEXING, name, value);
    } else {
      this.#writeLiteral(INDEXING, name, value);
      this.#table.add(field);
    }
  }

  #writeOthers(headers: OutgoingHeaders): void {
    for (const name in headers) {
      const value = headers[name];
      const kind = SECRETS.has(name) ? NEVER_INDEXED : NOT_INDEXING;
      if (typeof value === "object") for (const one of value) this.#writeLiteral(kind, name, one);
      else if (value !== undefined) this.#writeLiteral(kind, name, String(value));
    }
  }

  #writeLiteral(kind: number, name: string, value: string): void {
    const nameIndex = STATIC_NAMES.get(name) ?? 0;
    this.#reserve(FIELD_PREFIX_BYTES + name.length + value.length);
    this.#writeInteger(kind, kind === INDEXING ? 0x3f : 0xf, nameIndex);
    if (nameIndex === 0) this.#writeText(name, kind === INDEXING);
    this.#writeText(value, kind === INDEXING);
  }

  #writeText(text: string, lasting: boolean): void {
    const { length } = text;
    const codedLength = lasting || length >= LEAST_HUFFMAN_LENGTH ? huffmanLength(text) : length;
    if (codedLength < length) {
      this.#writeInteger(HUFFMAN, 0x7f, codedLength);
      this.#at = writeHuffman(text, scratch, this.#at);
      return;
    }
    this.#writeInteger(0, 0x7f, length);
    const start = this.#at;
    for (let index = 0; index < length; index++) scratch[start + index] = text.charCodeAt(index);
    this.#at += length;
  }

  #writeInteger(kind: number, mask: number, value: number): void {
    scratch[this.#at++] = kind | Math.min(value, mask);
    if (value < mask) return;
    let rest = value - mask;
    for (; rest >= 0x80; rest >>>= 7) scratch[this.#at++] = rest | 0x80;
    scratch[this.#at++] = rest;
  }

  #reserve(bytes: number): void {
    if (this.#at + bytes <= scratch.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.#at + bytes));
    scratch.copy(larger, 0, 0, this.#at);
    scratch = larger;
  }
}
