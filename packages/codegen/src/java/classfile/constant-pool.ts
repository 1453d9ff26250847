import type { Constant } from "../../model/annotation.js";
import { type Expression, UNKNOWN } from "../../model/expression.js";
import { shortestFloat } from "../literal.js";
import { type ByteReader, malformed } from "./byte-reader.js";

const UTF8 = 1;
const INTEGER = 3;
const FLOAT = 4;
const LONG = 5;
const DOUBLE = 6;
const CLASS = 7;
const STRING = 8;
const FIELD = 9;
const INTERFACE_METHOD = 11;
const NAME_AND_TYPE = 12;

/** The size of each kind of entry, by tag (JVMS 4.4). A UTF8 entry states its own. */
const SIZES: Readonly<Record<number, number>> = {
  3: 4,
  4: 4,
  5: 8,
  6: 8,
  7: 2,
  8: 2,
  9: 4,
  10: 4,
  11: 4,
  12: 4,
  15: 3,
  16: 2,
  17: 4,
  18: 4,
  19: 2,
  20: 2,
};

/** One long entry can be referred to very often, so what a class may read from its pool is capped. */
const MAX_CHARACTERS = 16 * 2 ** 20;

/** Entries are decoded when they are asked for: most belong to code, little of which is read. */
export class ConstantPool {
  readonly #tags: number[] = [];
  readonly #entries: Buffer[] = [];
  #characters = 0;

  constructor(reader: ByteReader) {
    const count = reader.u2();
    for (let index = 1; index < count; index++) {
      const tag = reader.u1();
      this.#tags[index] = tag;
      const size =
        tag === UTF8 ? reader.u2() : (SIZES[tag] ?? malformed(`its constant ${index} has the unknown tag ${tag}`));
      this.#entries[index] = reader.bytes(size);
      if (tag === LONG || tag === DOUBLE) index++;
    }
  }

  utf8(index: number): string {
    const bytes = this.#entry(index, UTF8);
    this.#characters += bytes.length;
    if (this.#characters > MAX_CHARACTERS) malformed(`its names and types add up to over ${MAX_CHARACTERS} characters`);
    return decodeModifiedUtf8(bytes);
  }

  /** With slashes, as the file has it. */
  className(index: number): string {
    return this.utf8(this.#entry(index, CLASS).readUInt16BE());
  }

  /** The value of a primitive or a string, whose type is given as a descriptor. */
  constant(index: number, descriptor: string): Constant {
    switch (descriptor) {
      case "B":
      case "S":
      case "I":
        return this.#entry(index, INTEGER).readInt32BE();
      case "Z":
        return this.#entry(index, INTEGER).readInt32BE() !== 0;
      case "C":
        return String.fromCharCode(this.#entry(index, INTEGER).readInt32BE());
      case "J":
        return this.#entry(index, LONG).readBigInt64BE();
      case "F":
        return shortestFloat(this.#entry(index, FLOAT).readFloatBE());
      case "D":
        return this.#entry(index, DOUBLE).readDoubleBE();
      case "Ljava/lang/String;":
        return this.utf8(this.#entry(index, STRING).readUInt16BE());
      default:
        return malformed(`${descriptor} is not the type of a constant`);
    }
  }

  /** What the instruction `ldc` pushes. */
  loadable(index: number): Expression {
    switch (this.#tags[index]) {
      case INTEGER:
        return { kind: "constant", type: "int", value: this.constant(index, "I") };
      case LONG:
        return { kind: "constant", type: "long", value: this.constant(index, "J") };
      case FLOAT:
        return { kind: "constant", type: "float", value: this.#entry(index, FLOAT).readFloatBE() };
      case DOUBLE:
        return { kind: "constant", type: "double", value: this.constant(index, "D") };
      case STRING:
        return { kind: "constant", type: "java.lang.String", value: this.constant(index, "Ljava/lang/String;") };
      default:
        return UNKNOWN;
    }
  }

  /** A field or a method that code refers to. Its owner has slashes. */
  member(index: number): { owner: string; name: string; descriptor: string } {
    const tag = this.#tags[index] ?? 0;
    const entry = this.#entry(index, tag > FIELD && tag <= INTERFACE_METHOD ? tag : FIELD);
    const nameAndType = this.#entry(entry.readUInt16BE(2), NAME_AND_TYPE);
    return {
      owner: this.className(entry.readUInt16BE()),
      name: this.utf8(nameAndType.readUInt16BE()),
      descriptor: this.utf8(nameAndType.readUInt16BE(2)),
    };
  }

  #entry(index: number, tag: number): Buffer {
    return this.#tags[index] === tag
      ? (this.#entries[index] as Buffer)
      : malformed(`its constant ${index} is not of the kind that is needed`);
  }
}

/** Each UTF-16 code unit is encoded on its own, and NUL takes two bytes (JVMS 4.4.7). */
function decodeModifiedUtf8(bytes: Buffer): string {
  return bytes
    .toString("latin1")
    .replace(/[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\xff]/g, (sequence) => {
      if (sequence.length === 1) malformed("a name or a string in it is not valid UTF-8");
      let unit = sequence.charCodeAt(0) & 0x1f;
      for (let index = 1; index < sequence.length; index++) unit = (unit << 6) | (sequence.charCodeAt(index) & 0x3f);
      return String.fromCharCode(unit);
    });
}
