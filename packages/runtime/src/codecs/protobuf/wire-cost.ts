import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { indexNamed, roomAfter } from "../../v8/element-room.js";
import { BYTES_COST, ENTRY_COST } from "../expansion.js";
import { isPlain, methodOf, RECURSION_LIMIT, scalarOf, wireTypeOf } from "./fields.js";
import { emptyCost, ITEMS_COST, UNKNOWN_FIELD_COST } from "./proto-cost.js";

/** What has been seen of a value. A message that occurs again is merged into the one before. */
interface Seen {
  /** A Struct's cost so far, or a map's room for elements. */
  words: number;
  fields?: Map<DescField, Seen>;
}

interface Layout {
  readonly plain: boolean;
  readonly cost: number;
  readonly fields: ReadonlyMap<number, DescField>;
}

const layouts = new WeakMap<DescMessage, Layout>();

/**
 * Whether reading `bytes` would take more than `allowance` words, found without building anything. With `byLibrary`
 * the library is to read all of them, and otherwise only the messages that are not plain.
 */
export function costsMoreThan(allowance: number, type: DescMessage, bytes: Uint8Array, byLibrary: boolean): boolean {
  const scan = new Scan(bytes, allowance);
  try {
    scan.message(type, bytes.length, { words: 0 }, byLibrary);
  } catch {
    // If the bytes are malformed, reading will end at the same place, and say why.
  }
  return scan.words > allowance;
}

/** It takes the library's steps, odd ones too, so that no encoding can hide a part from it. */
class Scan {
  words = 0;
  readonly #reader: BinaryReader;
  readonly #allowance: number;
  #depth = 0;

  constructor(bytes: Uint8Array, allowance: number) {
    this.#reader = new BinaryReader(bytes);
    this.#allowance = allowance;
  }

  /** A group has no `length`. */
  message(type: DescMessage, length: number | undefined, seen: Seen, byLibrary: boolean): void {
    if (++this.#depth > RECURSION_LIMIT) throw new RangeError("the message nests too deeply");
    const reader = this.#reader;
    const { plain, cost, fields } = layoutOf(type);
    const end = length === undefined ? reader.len : reader.pos + length;
    const before = this.words;
    this.words += cost;
    while (reader.pos < end) {
      if (this.words > this.#allowance) throw new RangeError("the message costs too much");
      const [number, wireType] = reader.tag();
      if (length === undefined && wireType === WireType.EndGroup) break;
      const field = fields.get(number);
      if (field === undefined) {
        reader.skip(wireType, number);
        this.words += UNKNOWN_FIELD_COST;
      } else {
        this.#field(field, wireType, seen, byLibrary || !plain);
      }
    }
    if (type.typeName === "google.protobuf.Struct") {
      // To merge into a Struct, the library converts all that it holds from JSON and back.
      const added = this.words - before;
      this.words += seen.words;
      seen.words += added;
    }
    this.#depth--;
  }

  #field(field: DescField, wireType: WireType, owner: Seen, byLibrary: boolean): void {
    if (field.fieldKind === "map") {
      this.#entry(field, seenIn(owner, field), byLibrary);
    } else if (field.fieldKind === "list") {
      const list = seenIn(owner, field);
      this.words += ITEMS_COST - list.words;
      list.words = ITEMS_COST;
      if (wireType === WireType.LengthDelimited && wireTypeOf(scalarOf(field)) !== wireType) {
        const end = this.#reader.uint32() + this.#reader.pos;
        while (this.#reader.pos < end) this.#value(field, undefined, byLibrary);
      } else {
        this.#value(field, undefined, byLibrary);
      }
    } else {
      this.#value(field, field.message && seenIn(owner, field), byLibrary);
    }
  }

  #entry(field: DescField & { fieldKind: "map" }, map: Seen, byLibrary: boolean): void {
    const reader = this.#reader;
    const end = reader.uint32() + reader.pos;
    let key = 0;
    let value: Seen | undefined;
    while (reader.pos < end) {
      const [number, wireType] = reader.tag();
      if (number === 1) key = this.#key(field.mapKey);
      else if (number === 2) {
        value ??= { words: 0 };
        this.#value(field, value, byLibrary);
      } else reader.skip(wireType, number);
    }
    if (value === undefined) this.words += field.message === undefined ? BYTES_COST : emptyCost(field.message);
    const room = byLibrary ? roomAfter(map.words, key) : 0;
    this.words += ENTRY_COST + room - map.words;
    map.words = room;
  }

  /** Not a number unless the key could be an index. */
  #key(scalar: ScalarType): number {
    const reader = this.#reader;
    if (scalar !== ScalarType.STRING) return Number(reader[methodOf(scalar) as "int32"]());
    // Decoding drops a byte order mark.
    const bytes = reader.bytes();
    return bytes.length < 8 ? indexNamed(String.fromCharCode(...bytes).replace("\xef\xbb\xbf", "")) : Number.NaN;
  }

  /** The library reads a known field as its declared type, whatever wire type its tag has. */
  #value(field: DescField, seen: Seen | undefined, byLibrary: boolean): void {
    const reader = this.#reader;
    if (field.message !== undefined) {
      const isGroup = "delimitedEncoding" in field && field.delimitedEncoding;
      this.message(field.message, isGroup ? undefined : reader.uint32(), seen ?? { words: 0 }, byLibrary);
      return;
    }
    const wireType = wireTypeOf(scalarOf(field));
    if (wireType === WireType.Varint) {
      const number = reader.int32();
      if (field.enum?.open === false && !(number in field.enum.value)) this.words += UNKNOWN_FIELD_COST;
    } else {
      const length = wireType === WireType.LengthDelimited ? reader.uint32() : wireType === WireType.Bit32 ? 4 : 8;
      reader.pos += length;
      if (reader.pos > reader.len) throw new RangeError("the message ends in the middle of a field");
      if (field.scalar === ScalarType.BYTES) this.words += BYTES_COST;
    }
  }
}

function seenIn(owner: Seen, field: DescField): Seen {
  owner.fields ??= new Map();
  const seen = owner.fields.get(field) ?? { words: 0 };
  owner.fields.set(field, seen);
  return seen;
}

function layoutOf(type: DescMessage): Layout {
  let layout = layouts.get(type);
  if (layout === undefined) {
    const fields = new Map(type.fields.map((field) => [field.number, field]));
    layout = { plain: isPlain(type), cost: emptyCost(type), fields };
    layouts.set(type, layout);
  }
  return layout;
}
