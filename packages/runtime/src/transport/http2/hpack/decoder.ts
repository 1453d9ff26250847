import { ConnectionError } from "../frame.js";
import { type CheckedField, checkField, HeaderSection } from "../headers.js";
import { readHuffman } from "./huffman.js";
import { DEFAULT_TABLE_BYTES, DynamicTable, STATIC_TABLE } from "./table.js";

const STATIC_FIELDS = STATIC_TABLE.map(({ name, value }) => checkField(name, value));
const KNOWN_BLOCKS = 8;
const LONGEST_KNOWN_BYTES = 192;
/** No length or index that fits in a block needs more. */
const MOST_INTEGER_BITS = 28;

interface KnownBlock {
  readonly bytes: Buffer;
  length: number;
  version: number;
  section: HeaderSection;
}

/**
 * Reads the header blocks of one connection. Peers repeat a few blocks byte for byte, so it keeps the last ones that
 * left the table alone, and gives the same section for them again.
 */
export class HeaderDecoder {
  readonly #table = new DynamicTable<CheckedField>();
  readonly #known: KnownBlock[] = [];
  #remembered = 0;
  #at = 0;

  /** Throws a ConnectionError if the block cannot be read, after which no other can. */
  decode(block: Buffer, start: number, end: number): HeaderSection {
    const { version } = this.#table;
    const length = end - start;
    for (const known of this.#known) {
      if (known.length !== length || known.version !== version) continue;
      const { bytes } = known;
      let index = length - 1;
      while (index >= 0 && bytes[index] === block[start + index]) index--;
      if (index < 0) return known.section;
    }
    const section = this.#read(block, start, end);
    if (length <= LONGEST_KNOWN_BYTES && this.#table.version === version) this.#remember(block, start, length, section);
    return section;
  }

  #remember(block: Buffer, start: number, length: number, section: HeaderSection): void {
    const slot = this.#remembered;
    this.#remembered = (slot + 1) % KNOWN_BLOCKS;
    this.#known[slot] ??= { bytes: Buffer.alloc(LONGEST_KNOWN_BYTES), length, version: 0, section };
    const known = this.#known[slot];
    for (let index = 0; index < length; index++) known.bytes[index] = block[start + index] as number;
    known.length = length;
    known.version = this.#table.version;
    known.section = section;
  }

  #read(block: Buffer, start: number, end: number): HeaderSection {
    const section = new HeaderSection();
    this.#at = start;
    while (this.#at < end && ((block[this.#at] as number) & 0xe0) === 0x20) {
      const capacity = this.#readInteger(block, end, 0x1f);
      if (capacity > DEFAULT_TABLE_BYTES) throw unreadable(`asks for a table of ${capacity} bytes`);
      this.#table.resize(capacity);
    }
    while (this.#at < end) {
      const first = block[this.#at] as number;
      if (first >= 0x80) section.add(this.#fieldAt(this.#readInteger(block, end, 0x7f)));
      else if (first >= 0x40) {
        const field = this.#readLiteral(block, end, 0x3f);
        this.#table.add(field);
        section.add(field);
      } else if (first >= 0x20) throw unreadable("resizes the table after a field");
      else section.add(this.#readLiteral(block, end, 0xf));
    }
    return section;
  }

  #fieldAt(index: number): CheckedField {
    const { length } = STATIC_FIELDS;
    const field = index <= length ? STATIC_FIELDS[index - 1] : this.#table.fields[index - length - 1];
    if (field === undefined) throw unreadable(`has the unknown index ${index}`);
    return field;
  }

  #readLiteral(block: Buffer, end: number, mask: number): CheckedField {
    const index = this.#readInteger(block, end, mask);
    if (index === 0) return checkField(this.#readText(block, end), this.#readText(block, end));
    const { name, role } = this.#fieldAt(index);
    return checkField(name, this.#readText(block, end), role);
  }

  #readText(block: Buffer, end: number): string {
    const coded = (block[this.#at] as number) >= 0x80;
    const length = this.#readInteger(block, end, 0x7f);
    const start = this.#at;
    if (length > end - start) throw unreadable("is cut short");
    this.#at += length;
    return coded ? readHuffman(block, start, this.#at) : block.toString("latin1", start, this.#at);
  }

  #readInteger(block: Buffer, end: number, mask: number): number {
    if (this.#at >= end) throw unreadable("is cut short");
    let value = (block[this.#at++] as number) & mask;
    if (value < mask) return value;
    for (let shift = 0; shift < MOST_INTEGER_BITS; shift += 7) {
      if (this.#at >= end) throw unreadable("is cut short");
      const byte = block[this.#at++] as number;
      value += (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw unreadable("has an integer that is too large");
  }
}

function unreadable(fault: string): ConnectionError {
  return new ConnectionError("COMPRESSION_ERROR", `a header block ${fault}`);
}
