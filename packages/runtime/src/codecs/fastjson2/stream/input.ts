import type { Limits } from "../../../core/limits.js";
import { Allowance } from "../../expansion.js";
import { clip, Fault, overLimit, tooDeep } from "../../fault.js";
import { Slots } from "../../slots.js";
import { HOLDER, Paths, PREVIOUS } from "./paths.js";
import { ScalarReader } from "./scalar-reader.js";
import * as Tag from "./tags.js";

const SLOT_COST = 12;
const REFERENCE_COST = 8;
const REREAD_COST = 32;
/** A longer name is paid for at each use, as looking at it takes time. */
const FREE_NAME_LENGTH = 256;

/** A declared type that a reference may stand in for. */
export interface Referrer {
  read(input: Input, holder?: object, key?: unknown, declared?: boolean): unknown;
  /** A value that was read as another `type`, if it will serve as this one too; else undefined. */
  adopt?(type: unknown, value: unknown): unknown;
}

/** What is known only of a value with references. The arrays go by position: in a Map, positions could collide. */
interface References {
  readonly paths: Paths;
  /** From the start of the value; zero where no reference has been followed. */
  readonly targets: Int32Array;
  /** For what was read more than once: the value as each further type. */
  readonly rereads: (Map<unknown, unknown> | undefined)[];
  /** The target of the last path that was spelled out. */
  previous: number | typeof HOLDER | undefined;
}

/** One body being read. Each of its values has a length in front, and names and references of its own. */
export class Input extends ScalarReader {
  bodyEnd = 0;
  readonly #nestingDepth: number;
  readonly #allowance: Allowance;
  #root = 0;
  #depth = 0;
  /** Where each open list, map and object starts. */
  readonly #open: number[] = [];
  readonly #slots = new Slots();
  #lastStart = -1;
  #symbols: string[] = [];
  #references: References | undefined;
  /** While a value is read again: where the bytes begin that have not been paid for. */
  #unpaid: number | undefined;

  constructor(limits: Limits) {
    super();
    this.#nestingDepth = limits.nestingDepth;
    this.#allowance = new Allowance(limits, overLimit);
  }

  override begin(buffer: Buffer, start: number, end: number): void {
    super.begin(buffer, start, end);
    this.bodyEnd = this.end;
    this.#allowance.begin(end - start);
  }

  beginValue(): void {
    this.#clearTables();
    this.end = this.bodyEnd;
    const length = this.read32();
    const left = this.end - this.position;
    if (length < 0 || length > left) throw new Fault(`${length} bytes are announced, but ${left} bytes are left`);
    this.#root = this.position;
    this.end = this.position + length;
  }

  /** Like Java, it ignores any bytes after the value. */
  endValue<T>(value: T): T {
    this.position = this.end;
    this.#clearTables();
    return value;
  }

  /** Accounts for work that the bytes read do not pay for. A unit is about a word of memory. */
  spend(units: number): void {
    this.#allowance.spend(units);
  }

  /** The name that follows the tag `SYMBOL` or `TYPED`. */
  readSymbol(): string {
    const tag = this.readByte();
    if (Tag.isInt(tag)) {
      const number = this.intAfter(tag);
      const name = this.#symbols[number];
      if (name === undefined) throw new Fault(`symbol ${number} has not been sent`);
      if (name.length > FREE_NAME_LENGTH) this.spend(name.length >> 2);
      return name;
    }
    const name = this.nameAfter(tag);
    const number = this.readInt();
    // Java counts up, with a gap where it skips a name.
    if (number < 0 || number > this.#symbols.length + 64) throw new Fault(`symbol ${number} is out of turn`);
    if (number > this.#symbols.length) this.spend(64);
    this.#symbols[number] = name;
    return name;
  }

  /** The name of the next field, if it has been spelled before and takes two bytes now. They stay unread. */
  peekShortName(): string | undefined {
    const number = this.peek16() - (Tag.SYMBOL << 8);
    return number >= 0 && number < Tag.SMALL_INTS ? this.#symbols[number] : undefined;
  }

  /** The class in front of a value, if there is one. */
  readType(): string | undefined {
    return this.skip(Tag.TYPED) ? this.readSymbol() : undefined;
  }

  listFor(length: number): unknown[] {
    return this.#allowance.listFor(length);
  }

  /** Opens the list, map or object that begins at `start`, which `leave` must close. */
  enter(start: number, type: unknown, value: unknown): void {
    this.descend();
    this.#open[this.#depth - 1] = start;
    this.spend(SLOT_COST);
    if (start > this.#lastStart) {
      this.#lastStart = start;
      this.#slots.add(value, type, start);
    } else this.settle(start, type, value);
  }

  /** Notes what the value at `start` is as `type`, where `enter` could not know. */
  settle(start: number, type: unknown, value: unknown): void {
    const slot = this.#slotAt(start);
    if (slot >= 0 && this.#slots.type(slot) === type) {
      if (this.#unpaid === undefined) this.#slots.setValue(slot, value);
      return;
    }
    const { rereads } = this.#referenceTables();
    this.spend(REREAD_COST);
    rereads[start] = (rereads[start] ?? new Map()).set(type, value);
  }

  descend(): void {
    if (++this.#depth > this.#nestingDepth) throw tooDeep(this.#nestingDepth);
  }

  leave(): void {
    this.#depth--;
  }

  /**
   * Follows the reference whose tag was read last. Its target may be a scalar, or may have been read as another
   * type. Then its bytes are read again as this one, which also checks that they are one.
   */
  readReference(referrer: Referrer, holder?: object, key?: unknown, declared?: boolean): unknown {
    const target = this.#readTarget();
    const slot = this.#slotAt(target);
    const first = slot < 0 ? undefined : offer(referrer, this.#slots.type(slot), this.#slots.value(slot));
    if (first !== undefined) return first;
    for (const [type, value] of this.#referenceTables().rereads[target] ?? []) {
      const other = offer(referrer, type, value);
      if (other !== undefined) return other;
    }
    return this.reread(target, referrer, holder, key, declared);
  }

  /** Reads the value at `start` once more, and stays where it is. */
  reread(start: number, referrer: Referrer, holder?: object, key?: unknown, declared?: boolean): unknown {
    const { position } = this;
    const outer = this.#unpaid;
    // A value may refer to itself, so the reading around this one pays now, and not only if it ends.
    if (outer !== undefined) this.spend(position - outer);
    this.position = this.#unpaid = start;
    const value = referrer.read(this, holder, key, declared);
    this.spend(this.position - this.#unpaid);
    this.#unpaid = outer === undefined ? undefined : position;
    this.position = position;
    return value;
  }

  #readTarget(): number {
    const start = this.position - 1;
    const path = this.readString();
    const references = this.#referenceTables();
    const { targets } = references;
    const known = targets[start - this.#root] as number;
    if (known !== 0) return known;
    this.spend(REFERENCE_COST);
    const { position } = this;
    const depth = this.#depth;
    this.#depth = 0;
    if (path !== PREVIOUS) references.previous = path === HOLDER ? path : references.paths.find(path);
    this.#depth = depth;
    const target = references.previous === HOLDER ? this.#open[depth - 1] : references.previous;
    if (target === undefined || target >= start || targets[target - this.#root] !== 0) {
      throw new Fault(`the reference ${clip(path)} points to nothing`);
    }
    targets[start - this.#root] = target;
    this.position = position;
    return target;
  }

  #referenceTables(): References {
    this.#references ??= {
      paths: new Paths(this, this.#root),
      targets: new Int32Array(this.end - this.#root),
      rereads: [],
      previous: undefined,
    };
    return this.#references;
  }

  #slotAt(start: number): number {
    let low = 0;
    for (let high = this.#slots.count; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.#slots.position(middle) < start) low = middle + 1;
      else high = middle;
    }
    return low < this.#slots.count && this.#slots.position(low) === start ? low : -1;
  }

  #clearTables(): void {
    this.#depth = 0;
    this.#lastStart = -1;
    this.#unpaid = this.#references = undefined;
    this.#slots.clear();
    if (this.#symbols.length > 0) this.#symbols = [];
  }
}

function offer(referrer: Referrer, type: unknown, value: unknown): unknown {
  return type === referrer ? value : referrer.adopt?.(type, value);
}
