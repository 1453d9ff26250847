import type { Limits } from "../../../core/limits.js";
import { ITEMS_COST } from "../../../v8/sizes.js";
import { Allowance, BYTES_COST } from "../../expansion.js";
import { Fault, overLimit, tooDeep } from "../../fault.js";
import { Slots } from "../../slots.js";
import * as definitions from "./definition.js";
import { ScalarReader } from "./scalar-reader.js";
import * as Tag from "./tags.js";

export type Definition = definitions.Definition<Input>;
export type InstanceReader = definitions.InstanceReader<Input>;
export type Planner = definitions.Planner<Input>;

/** The length of a list that runs until an end tag. */
export const OPEN_ENDED = -1;

/** An empty list is one byte on the wire, and this much here. */
const SLOT_COST = 12;
const REREAD_COST = 24;

/** A declared type that a reference may stand in for. */
export interface Referrer {
  read(input: Input, holder?: object, key?: unknown): unknown;
  /** Whether Java has erased the type of the part under `key`, which may then be anything. */
  erases?(key: unknown): boolean;
  /** A value that was read as another `type`, if it will serve as this one too; else undefined. */
  adopt?(type: unknown, value: unknown): unknown;
}

/** One stream being read: scalars, and the three tables that lists, maps and objects refer to. */
export class Input extends ScalarReader {
  readonly #nestingDepth: number;
  readonly #allowance: Allowance;
  readonly #cache = new definitions.DefinitionCache<Input>();
  #depth = 0;
  /** By depth: the type of each value that is being read, or whether the types of all its parts are erased. */
  readonly #open: unknown[] = [false];
  #tagPosition = 0;
  /** Below the count of `#slots` while a value is read again. */
  #nextSlot = 0;
  readonly #slots = new Slots();
  /** For the slots that were read more than once: the value as each further type. In a Map, slots could collide. */
  #rereads: Map<unknown, unknown>[] | undefined;
  #definitions: Definition[] = [];
  #types: string[] = [];
  /** Definitions and type names before this position are in their tables already. */
  #tabled = 0;
  /** While a value is read again: where the bytes begin that have not been paid for. */
  #unpaid: number | undefined;
  /** The slot that is being read again, or -1. */
  #rereading = -1;

  constructor(limits: Limits) {
    super();
    this.#nestingDepth = limits.nestingDepth;
    this.#allowance = new Allowance(limits, overLimit);
  }

  override begin(buffer: Buffer, start: number, end: number): void {
    super.begin(buffer, start, end);
    this.#depth = 0;
    this.#allowance.begin(end - start);
    this.#tabled = start;
    this.#unpaid = undefined;
    this.#rereading = -1;
    this.clearTables();
  }

  clearTables(): void {
    this.#nextSlot = 0;
    this.#rereads = undefined;
    this.#slots.clear();
    if (this.#definitions.length > 0) this.#definitions = [];
    if (this.#types.length > 0) this.#types = [];
  }

  /**
   * Accounts for work that the bytes read do not pay for, such as filling in absent fields or reading a
   * value again, so that a message's cost stays in proportion to its size. A unit is about a word of memory.
   */
  spend(units: number): void {
    this.#allowance.spend(units);
  }

  /** Reads a value's tag, and any class definitions in front of it. */
  readTag(): number {
    let tag = this.readByte();
    for (; tag === Tag.DEFINITION; tag = this.readByte()) this.#readDefinition();
    this.#tagPosition = this.position - 1;
    return tag;
  }

  override bytesAfter(tag: number): Uint8Array {
    this.spend(BYTES_COST);
    return super.bytesAfter(tag);
  }

  /** Where the tag is that `readTag` gave last. */
  get tagPosition(): number {
    return this.#tagPosition;
  }

  objectAfter(tag: number, planner: Planner): unknown {
    return this.definitionAfter(tag).readerFor(planner)(this);
  }

  /** Reads the tag of an object with just the fields of `layout`, and gives their places. Any other tag is left. */
  readStartOf(layout: definitions.Layout): readonly number[] | undefined {
    const { position } = this;
    const tag = position < this.end ? (this.buffer[position] as number) : Tag.NULL;
    if (tag === Tag.NULL || tag === Tag.REFERENCE) return undefined;
    const index = tag - Tag.SHORT_OBJECT;
    const isShort = index >= 0 && index < 0x10 && index < this.#definitions.length;
    const places = isShort ? (this.#definitions[index] as Definition).placesOf(layout) : undefined;
    if (places === undefined) return this.#readAnyStartOf(layout);
    this.#tagPosition = position;
    this.position = position + 1;
    return places;
  }

  #readAnyStartOf(layout: definitions.Layout): readonly number[] | undefined {
    const tag = this.readTag();
    const places = Tag.isObject(tag) ? this.definitionAfter(tag).placesOf(layout) : undefined;
    if (places === undefined) this.position = this.#tagPosition;
    return places;
  }

  definitionAfter(tag: number): Definition {
    const index = tag === Tag.OBJECT ? this.readInt() : tag - Tag.SHORT_OBJECT;
    const definition = this.#definitions[index];
    if (definition === undefined) throw new Fault(`class definition ${index} has not been sent`);
    return definition;
  }

  /** The class that a list or a map names, if it names one. */
  typeAfter(tag: number): string | undefined {
    const typed =
      tag >= Tag.SHORT_TYPED_LIST
        ? tag < Tag.SHORT_LIST
        : tag === Tag.TYPED_LIST || tag === Tag.TYPED_OPEN_LIST || tag === Tag.TYPED_MAP;
    return typed ? this.#readType() : undefined;
  }

  /** The length of a list, which follows its type. */
  lengthAfter(tag: number): number {
    if (tag !== Tag.SHORT_LIST && tag !== Tag.SHORT_TYPED_LIST) this.spend(ITEMS_COST);
    if (tag >= Tag.SHORT_TYPED_LIST) return tag & 7;
    return tag === Tag.LIST || tag === Tag.TYPED_LIST ? this.#readCount("items") : OPEN_ENDED;
  }

  listFor(length: number): unknown[] {
    return this.#allowance.listFor(length);
  }

  /**
   * Opens the list, map or object whose tag was read last, which `leave` must close, and returns its slot.
   * A value that exists only once its parts are read is given as undefined, and later to `settle`.
   */
  enter(type: unknown, value: unknown): number {
    if (++this.#depth > this.#nestingDepth) throw tooDeep(this.#nestingDepth);
    this.#open[this.#depth] = type;
    return this.#takeSlot(type, value);
  }

  /**
   * Enters and leaves an object whose fields are all scalars. Without a value, a reference to it has its bytes
   * read again.
   */
  passOver(type: unknown = null, value: unknown = null): void {
    if (this.#depth >= this.#nestingDepth) throw tooDeep(this.#nestingDepth);
    this.#takeSlot(type, value);
  }

  #takeSlot(type: unknown, value: unknown): number {
    this.spend(SLOT_COST);
    const slot = this.#nextSlot++;
    if (slot === this.#slots.count) this.#slots.add(value, type, this.#tagPosition);
    else if (this.#slots.type(slot) !== type) this.settle(slot, type, value);
    return slot;
  }

  settle(slot: number, type: unknown, value: unknown): void {
    if (this.#slots.type(slot) === type) this.#slots.setValue(slot, value);
    else {
      this.#rereads ??= [];
      this.spend(REREAD_COST);
      this.#rereads[slot] = (this.#rereads[slot] ?? new Map()).set(type, value);
    }
  }

  /** Whether the part under `key` of the value that was entered last may be of any type. */
  erases(key: unknown): boolean {
    const open = this.#open[this.#depth];
    return open === true || (open as Referrer).erases?.(key) === true;
  }

  /** Answers `erases` for all parts of the value that was entered last. */
  setErasure(erased: boolean): void {
    this.#open[this.#depth] = erased;
  }

  leave(): void {
    this.#depth--;
  }

  /**
   * Follows a reference. Its target may have been read as another type, say in a field that this side
   * does not know. Then its bytes are read again as this one, which also checks that they are one.
   */
  readReference(referrer: Referrer, key?: unknown): unknown {
    const slot = this.readInt();
    if (slot < 0 || slot >= this.#nextSlot) throw new Fault(`reference ${slot} points to nothing`);
    return this.#adopted(slot, referrer) ?? this.#reread(slot, referrer, key);
  }

  /** Reads the value whose tag is at `start`. If a reference led there, what was read before may serve. */
  readAt(start: number, referrer: Referrer): unknown {
    const isTarget = this.#rereading >= 0 && this.#slots.position(this.#rereading) === start;
    this.position = start;
    return (isTarget ? this.#adopted(this.#rereading, referrer) : undefined) ?? referrer.read(this);
  }

  #adopted(slot: number, referrer: Referrer): unknown {
    this.spend(weightOf(this.#slots.value(slot)));
    const first = offer(referrer, this.#slots.type(slot), this.#slots.value(slot));
    if (first !== undefined) return first;
    for (const [type, value] of this.#rereads?.[slot] ?? []) {
      const other = offer(referrer, type, value);
      this.spend(weightOf(value));
      if (other !== undefined) return other;
    }
    return undefined;
  }

  #reread(slot: number, referrer: Referrer, key: unknown): unknown {
    const { position } = this;
    const nextSlot = this.#nextSlot;
    const start = this.#slots.position(slot);
    const outer = this.#unpaid;
    // A value may refer to itself, so the reading around this one pays now, and not only if it ends.
    if (outer !== undefined) this.spend(position - outer);
    this.position = this.#unpaid = start;
    this.#nextSlot = slot;
    const rereading = this.#rereading;
    this.#rereading = slot;
    const value = referrer.read(this, undefined, key);
    this.#rereading = rereading;
    this.spend(this.position - this.#unpaid);
    this.#unpaid = outer === undefined ? undefined : position;
    this.position = position;
    this.#nextSlot = nextSlot;
    return value;
  }

  #readDefinition(): void {
    const { view, position: start } = this;
    const cached = this.#cache.find(view, start, this.end);
    let definition = cached?.definition;
    this.position += cached?.length ?? 0;
    if (definition === undefined) {
      this.spend(64);
      const className = this.stringAfter(this.readByte());
      const fieldNames: string[] = [];
      for (let left = this.#readCount("fields"); left > 0; left--) fieldNames.push(this.stringAfter(this.readByte()));
      definition = new definitions.Definition<Input>(className, fieldNames);
      this.#cache.add(definition, view, start, this.position);
    }
    if (this.#isNew()) this.#definitions.push(definition);
  }

  #readType(): string {
    const tag = this.readByte();
    if (Tag.kindOf(tag) === "a string") {
      const type = this.nameAfter(tag);
      if (this.#isNew()) this.#types.push(type);
      return type;
    }
    const index = this.intAfter(tag);
    const type = this.#types[index];
    if (type === undefined) throw new Fault(`type name ${index} has not been sent`);
    return type;
  }

  /** Whether the table entry that ends here is being read for the first time. */
  #isNew(): boolean {
    if (this.position <= this.#tabled) return false;
    this.#tabled = this.position;
    return true;
  }

  #readCount(things: string): number {
    const count = this.readInt();
    const left = this.end - this.position;
    if (count < 0 || count > left) throw new Fault(`${count} ${things} are announced, but ${left} bytes are left`);
    return count;
  }
}

/** A number that is shared on the wire is not known to be shared here, so each use parses or prints all of it. */
function weightOf(value: unknown): number {
  if (typeof value === "string") return value.length >> 2;
  return typeof value === "bigint" && BigInt.asIntN(128, value) !== value ? value.toString(16).length : 0;
}

function offer(referrer: Referrer, type: unknown, value: unknown): unknown {
  if (value === undefined) throw new Fault("a reference points to a value that cannot contain itself");
  return type === referrer ? value : referrer.adopt?.(type, value);
}
