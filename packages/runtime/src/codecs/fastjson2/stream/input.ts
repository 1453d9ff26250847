import type { Limits } from "../../../core/limits.js";
import { allowanceFor, baseAllowance, expandsTooFar } from "../../expansion.js";
import { Fault, overLimit, tooDeep } from "../../fault.js";
import { dangling, Paths } from "./paths.js";
import { ScalarReader } from "./scalar-reader.js";
import * as Tag from "./tags.js";

const SLOT_COST = 12;
const REFERENCE_COST = 8;
const REREAD_COST = 32;
/** A slot is three entries: the value, the type that it was read as, and where it starts. */
const SLOT = 3;
/** The path that stands for that of the reference before. */
const PREVIOUS = "#-1";
/** The path of the list, map or object that holds the reference. */
const HOLDER = "..";

/** A declared type that a reference may stand in for. */
export interface Referrer {
  read(input: Input, holder?: object, key?: unknown, declared?: boolean): unknown;
  /** A value that was read as another `type`, if it will serve as this one too; else undefined. */
  adopt?(type: unknown, value: unknown): unknown;
}

/** What is known only of a value with references. The arrays go by position: in a Map, positions could collide. */
interface References {
  readonly paths: Paths;
  readonly targets: (number | undefined)[];
  /** For what was read more than once: the value as each further type. */
  readonly rereads: (Map<unknown, unknown> | undefined)[];
  previous: number | undefined;
}

/** One body being read. Each of its values has a length in front, and names and references of its own. */
export class Input extends ScalarReader {
  bodyEnd = 0;
  readonly #limits: Limits;
  readonly #nestingDepth: number;
  readonly #baseAllowance: number;
  #allowance = 0;
  #root = 0;
  #depth = 0;
  /** Where each open list, map and object starts. */
  readonly #open: number[] = [];
  #slots: unknown[] = [];
  #lastStart = -1;
  #symbols: string[] = [];
  #references: References | undefined;
  /** While a value is read again: where the bytes begin that have not been paid for. */
  #unpaid: number | undefined;

  constructor(limits: Limits) {
    super();
    this.#limits = limits;
    this.#nestingDepth = limits.nestingDepth;
    this.#baseAllowance = baseAllowance(limits);
  }

  override begin(buffer: Buffer, start: number, end: number): void {
    super.begin(buffer, start, end);
    this.bodyEnd = this.end;
    this.#allowance = allowanceFor(end - start, this.#baseAllowance);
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
    this.#allowance -= units;
    if (this.#allowance < 0) throw overLimit(expandsTooFar(this.#limits));
  }

  /** The name that follows the tag `SYMBOL` or `TYPED`. */
  readSymbol(): string {
    const tag = this.readByte();
    if (Tag.isInt(tag)) {
      const number = this.intAfter(tag);
      const name = this.#symbols[number];
      if (name === undefined) throw new Fault(`symbol ${number} has not been sent`);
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

  /** Opens the list, map or object that begins at `start`, which `leave` must close. */
  enter(start: number, type: unknown, value: unknown): void {
    this.descend();
    this.#open[this.#depth - 1] = start;
    this.spend(SLOT_COST);
    if (start > this.#lastStart) {
      this.#lastStart = start;
      this.#slots.push(value, type, start);
    } else this.settle(start, type, value);
  }

  /** Notes what the value at `start` is as `type`, where `enter` could not know. */
  settle(start: number, type: unknown, value: unknown): void {
    const slot = this.#slotAt(start);
    if (slot >= 0 && this.#slots[slot + 1] === type) {
      if (this.#unpaid === undefined) this.#slots[slot] = value;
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
    const first = slot < 0 ? undefined : offer(referrer, this.#slots[slot + 1], this.#slots[slot]);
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
    const known = references.targets[start];
    if (known !== undefined) return known;
    this.spend(REFERENCE_COST);
    const { position } = this;
    const depth = this.#depth;
    let target = references.previous;
    if (path === HOLDER) target = depth > 0 ? this.#open[depth - 1] : undefined;
    else if (path !== PREVIOUS) {
      this.#depth = 0;
      target = references.paths.find(path);
      this.#depth = depth;
    }
    if (target === undefined || target >= start || references.targets[target] !== undefined) throw dangling(path);
    references.targets[start] = references.previous = target;
    this.position = position;
    return target;
  }

  #referenceTables(): References {
    this.#references ??= { paths: new Paths(this, this.#root), targets: [], rereads: [], previous: undefined };
    return this.#references;
  }

  #slotAt(start: number): number {
    let low = 0;
    for (let high = this.#slots.length / SLOT; low < high; ) {
      const middle = (low + high) >> 1;
      if ((this.#slots[middle * SLOT + 2] as number) < start) low = middle + 1;
      else high = middle;
    }
    return this.#slots[low * SLOT + 2] === start ? low * SLOT : -1;
  }

  #clearTables(): void {
    this.#depth = 0;
    this.#lastStart = -1;
    this.#unpaid = this.#references = undefined;
    if (this.#slots.length > 0) this.#slots = [];
    if (this.#symbols.length > 0) this.#symbols = [];
  }
}

function offer(referrer: Referrer, type: unknown, value: unknown): unknown {
  return type === referrer ? value : referrer.adopt?.(type, value);
}
