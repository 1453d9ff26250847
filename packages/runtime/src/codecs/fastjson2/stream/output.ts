import type { Limits } from "../../../core/limits.js";
import { viewOf } from "../../bytes.js";
import { Fault, tooDeep } from "../../fault.js";
import { WrittenValues } from "../../hessian/stream/written-values.js";
import { MAX_PATH_LENGTH } from "./paths.js";
import { ScalarWriter } from "./scalar-writer.js";
import * as Tag from "./tags.js";

/** The characters that have a meaning in a path. */
const SPECIAL = /[/:;`.~!@#%^&*[\]<>?()\-+=\\"',]/g;
/** Java's parser of paths is trusted with these steps alone. */
const PLAIN_STEP = /^(?:\.[A-Za-z_]\w*|\[\d+\])$/;

/** The name of a class or a field. It is encoded once, and spelled once in each value. */
export class Name {
  readonly words: Int32Array;
  readonly bytes: number;
  /** Stands for the value that spelled it last. */
  spelledIn: object | undefined;
  /** Its number there. */
  number = 0;

  constructor(text: string) {
    // An Output, so that the writer's methods only ever see one class.
    const writer = new Output({ payloadBytes: Number.POSITIVE_INFINITY, nestingDepth: 0 });
    writer.writeString(text);
    this.bytes = writer.length;
    writer.write32(0);
    const view = viewOf(writer.finish());
    this.words = new Int32Array(Math.ceil(this.bytes / 4)).map((_, index) => view.getInt32(4 * index, true));
  }
}

/** What a list, a map or an object is written as. */
export interface Container {
  /**
   * Java fills references in after it has read everything. That comes too late for a set, a record or an exception,
   * and a path does not find the same part of one again. What these hold is written anew, unless it is in a cycle.
   */
  readonly sealed: boolean;
  /** The path to its part under `key`; undefined if there is none. */
  stepTo(key: unknown): string | undefined;
}

interface Path {
  readonly text: string | undefined;
  /** Whether Java finds the value there once it has read everything. */
  readonly isFound: boolean;
}

const ROOT: Path = { text: "$", isFound: true };

export function stepByName(name: string): string {
  return `.${name.replace(SPECIAL, "\\$&")}`;
}

/** One body being written. Each of its values has a length in front, and names and references of its own. */
export class Output extends ScalarWriter {
  /** While a thrown exception is being written: whether Java will load a class. */
  allowsException: ((className: string) => boolean) | undefined;
  /** While set, no class is named: Java would refuse one even in a field that it goes on to drop. */
  anonymous = false;
  /** Set inside the first copy of an exception that is sent twice. */
  isCopy = false;
  /** How many sealed containers, and keys of maps, are open. */
  sealed = 0;
  readonly #nestingDepth: number;
  readonly #written = new WrittenValues();
  /** A slot is four entries: the value, its container, the slot of its holder, and its key there. */
  #slots: unknown[] = [];
  #slotsEnd = 0;
  /** By slot, for those that were referred to, and their holders. */
  #paths: Map<number, Path> | undefined;
  #open = -1;
  #depth = 0;
  #value = {};
  #nameCount = 0;
  #types: Map<string, number> | undefined;
  #valueStart = 0;

  constructor(limits: Pick<Limits, "payloadBytes" | "nestingDepth">) {
    super(limits.payloadBytes);
    this.#nestingDepth = limits.nestingDepth;
  }

  beginValue(): void {
    this.#forgetValues();
    this.allowsException = undefined;
    this.anonymous = this.isCopy = false;
    this.sealed = 0;
    this.#open = -1;
    this.#depth = 0;
    this.#value = {};
    this.#nameCount = 0;
    this.#valueStart = this.length;
    this.write32(0);
  }

  endValue(): void {
    this.patch32(this.#valueStart, this.length - this.#valueStart - 4);
    this.#forgetValues();
    this.checkSize();
  }

  writeName(name: Name): void {
    this.#writeSymbol(Tag.SYMBOL, name);
  }

  writeType(name: Name): void {
    if (!this.anonymous) this.#writeSymbol(Tag.TYPED, name);
  }

  /** For a class that only the value itself tells. */
  writeImprovisedType(name: string): void {
    if (this.anonymous) return;
    this.#types ??= new Map();
    let number = this.#types.get(name);
    this.writeByte(Tag.TYPED);
    if (number === undefined) {
      number = this.#nameCount++;
      this.#types.set(name, number);
      this.writeString(name);
    }
    this.writeInt(number);
  }

  writeLength(length: number): void {
    this.writeByte(length < 16 ? Tag.SHORT_ARRAY + length : Tag.ARRAY);
    if (length >= 16) this.writeInt(length);
  }

  /**
   * Opens a list, map or object, which `leave` must close. If `value` has been written as the same `type` before,
   * it may write a reference instead and return false. `key` is its place in the value that is open.
   */
  enter(value: object, type: Container, key: unknown): boolean {
    const slot = this.#slotsEnd;
    const earlier = this.#written.findOrAdd(value, type, slot);
    if (earlier !== slot) {
      if (this.#refer(earlier)) return false;
      this.#written.forget(value, type);
      this.#written.findOrAdd(value, type, slot);
    }
    this.descend();
    const slots = this.#slots;
    slots[slot] = value;
    slots[slot + 1] = type;
    slots[slot + 2] = this.#open;
    slots[slot + 3] = key;
    this.#slotsEnd = slot + 4;
    this.#open = slot;
    if (type.sealed) this.sealed++;
    return true;
  }

  leave(type: Container): void {
    this.ascend();
    const slot = this.#open;
    this.#open = this.#slots[slot + 2] as number;
    if (type.sealed) this.sealed--;
    if (this.sealed === 0) return;
    // Nothing can refer to it any more.
    this.#written.forget(this.#slots[slot] as object, type);
    this.#paths?.delete(slot);
    this.#slotsEnd = slot;
  }

  /** Opens a value that nothing refers to or into, which `ascend` must close. */
  descend(): void {
    if (++this.#depth > this.#nestingDepth) throw tooDeep(this.#nestingDepth);
  }

  ascend(): void {
    this.#depth--;
  }

  #refer(target: number): boolean {
    const slots = this.#slots;
    let open = this.#open;
    while (open > target) open = slots[open + 2] as number;
    const isCycle = open === target;
    if (!isCycle && this.sealed > 0) return false;
    const { text, isFound } = this.#pathTo(target);
    if (!isCycle && !isFound) return false;
    if (text === undefined) throw new Fault("fastjson2 cannot express a cycle inside a map's key, or under such a key");
    this.writeByte(Tag.REFERENCE);
    this.writeString(text);
    return true;
  }

  #pathTo(slot: number): Path {
    this.#paths ??= new Map([[0, ROOT]]);
    let path = this.#paths.get(slot);
    if (path === undefined) {
      const holder = this.#slots[slot + 2] as number;
      const type = this.#slots[holder + 1] as Container;
      const outer = this.#pathTo(holder);
      const step = type.stepTo(this.#slots[slot + 3]);
      const text = outer.text === undefined || step === undefined ? undefined : outer.text + step;
      const isPlain = text !== undefined && text.length <= MAX_PATH_LENGTH && PLAIN_STEP.test(step as string);
      path = { text, isFound: outer.isFound && isPlain && !type.sealed };
      this.#paths.set(slot, path);
    }
    return path;
  }

  #writeSymbol(tag: number, name: Name): void {
    const { number } = name;
    const isSpelled = name.spelledIn === this.#value;
    if (isSpelled && number < Tag.SMALL_INTS) this.write16((tag << 8) | number);
    else this.#writeLongSymbol(tag, name, isSpelled);
  }

  #writeLongSymbol(tag: number, name: Name, isSpelled: boolean): void {
    this.writeByte(tag);
    if (!isSpelled) {
      name.spelledIn = this.#value;
      name.number = this.#nameCount++;
      this.writeWords(name.words, name.bytes);
    }
    this.writeInt(name.number);
  }

  #forgetValues(): void {
    this.#types = this.#paths = undefined;
    if (this.#slotsEnd === 0) return;
    // The next value is likely to need as much room as this one.
    this.#slots = new Array(Math.min(this.#slotsEnd, 1024));
    this.#slotsEnd = 0;
    this.#written.clear();
  }
}
