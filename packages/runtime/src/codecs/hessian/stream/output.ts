import type { Limits } from "../../../core/limits.js";
import { tooDeep } from "../../fault.js";
import { ScalarWriter } from "./scalar-writer.js";
import * as Tag from "./tags.js";
import { WrittenValues } from "./written-values.js";

/** A class and its fields' names. One that is made once and used often is encoded once, too. */
export class ClassLayout {
  readonly className: string;
  readonly fieldNames: readonly string[];
  /** The class definition, once a stream has written it. */
  encoded: Uint8Array | undefined;
  /** Its number in the stream that wrote it last, and so most likely in the next one. */
  number = 0;

  constructor(className: string, fieldNames: readonly string[]) {
    this.className = className;
    this.fieldNames = fieldNames;
  }
}

/** A trie over a class's name and its fields' names. */
interface NameNode {
  readonly next: Map<string, NameNode>;
  definition?: number;
}

/** One stream being written: scalars, and the three tables that lists, maps and objects refer to. */
export class Output extends ScalarWriter {
  /** While a thrown exception is being written: whether Java will load a class. */
  allowsException: ((className: string) => boolean) | undefined;
  /**
   * How many records are open. hessian-lite before 4.0.4 numbers a record after its components, so a
   * reference to either would find the wrong object there. They are written again instead, unless in a cycle.
   */
  openRecords = 0;
  readonly #nestingDepth: number;
  readonly #written = new WrittenValues();
  #depth = 0;
  #slots = 0;
  /** By definition number; undefined for those in `#improvised`. */
  #layouts: (ClassLayout | undefined)[] = [];
  #improvised: NameNode | undefined;
  #types: Map<string, number> | undefined;

  constructor(limits: Pick<Limits, "payloadBytes" | "nestingDepth">) {
    super(limits.payloadBytes);
    this.#nestingDepth = limits.nestingDepth;
  }

  override begin(headerBytes: number): void {
    super.begin(headerBytes);
    this.allowsException = undefined;
    this.openRecords = 0;
    this.#written.clear();
    this.#depth = 0;
    this.#slots = 0;
    if (this.#layouts.length > 0) this.#layouts = [];
    this.#improvised = undefined;
    this.#types = undefined;
  }

  override finish(): Buffer {
    this.#written.clear();
    return super.finish();
  }

  /**
   * Opens a list, map or object, which `leave` must close. If `value` has been written as the same `type`
   * before, it writes a reference instead and returns false. One array may well be both a `List` and a `Set`.
   */
  enter(value: object, type: unknown): boolean {
    const slot = this.#written.findOrAdd(value, type, this.#slots);
    if (slot === this.#slots) {
      this.enterUnshared();
      return true;
    }
    this.writeTag(Tag.REFERENCE);
    this.writeInt(slot);
    return false;
  }

  leave(value: object, type: unknown): void {
    this.#depth--;
    if (this.openRecords > 0) this.#written.forget(value, type);
  }

  /** Opens a value that has no identity in JavaScript, which `leaveUnshared` must close. */
  enterUnshared(): void {
    this.#slots++;
    if (++this.#depth > this.#nestingDepth) throw tooDeep(this.#nestingDepth);
  }

  leaveUnshared(): void {
    this.#depth--;
  }

  writeListStart(type: string | undefined, length: number): void {
    if (type === undefined && length < 8) {
      this.writeTag(Tag.SHORT_LIST + length);
      return;
    }
    // hessian-lite 3 ignores the type of a list in the short typed form.
    this.writeTag(type === undefined ? Tag.LIST : Tag.TYPED_LIST);
    if (type !== undefined) this.#writeType(type);
    this.writeInt(length);
  }

  writeMapStart(type: string | undefined): void {
    this.writeTag(type === undefined ? Tag.MAP : Tag.TYPED_MAP);
    if (type !== undefined) this.#writeType(type);
  }

  writeObjectStart(layout: ClassLayout): void {
    const layouts = this.#layouts;
    if (layout.number >= layouts.length || layouts[layout.number] !== layout) this.#define(layout);
    this.#writeInstanceTag(layout.number);
  }

  /** Starts an object that has no identity in JavaScript and only scalars as fields. It needs no closing. */
  writeLeafStart(layout: ClassLayout): void {
    this.#slots++;
    if (this.#depth >= this.#nestingDepth) throw tooDeep(this.#nestingDepth);
    this.writeObjectStart(layout);
  }

  /** Starts an object whose class or fields only the value itself tells. */
  writeImprovisedObjectStart(className: string, fieldNames: readonly string[]): void {
    this.#improvised ??= { next: new Map() };
    const node = fieldNames.reduce(descend, descend(this.#improvised, className));
    if (node.definition === undefined) {
      node.definition = this.#layouts.push(undefined) - 1;
      writeDefinition(this, className, fieldNames);
    }
    this.#writeInstanceTag(node.definition);
  }

  #define(layout: ClassLayout): void {
    // Another stream may have numbered it meanwhile.
    layout.number = this.#layouts.indexOf(layout);
    if (layout.number >= 0) return;
    layout.number = this.#layouts.push(layout) - 1;
    layout.encoded ??= encodeDefinition(layout);
    this.writeEncoded(layout.encoded);
  }

  #writeInstanceTag(definition: number): void {
    if (definition < 0x10) this.writeTag(Tag.SHORT_OBJECT + definition);
    else {
      this.writeTag(Tag.OBJECT);
      this.writeInt(definition);
    }
  }

  #writeType(type: string): void {
    this.#types ??= new Map();
    const index = this.#types.get(type);
    if (index !== undefined) this.writeInt(index);
    else {
      this.#types.set(type, this.#types.size);
      this.writeString(type);
    }
  }
}

function descend(node: NameNode, name: string): NameNode {
  let child = node.next.get(name);
  if (child === undefined) {
    child = { next: new Map() };
    node.next.set(name, child);
  }
  return child;
}

function writeDefinition(writer: ScalarWriter, className: string, fieldNames: readonly string[]): void {
  writer.writeTag(Tag.DEFINITION);
  writer.writeString(className);
  writer.writeInt(fieldNames.length);
  for (const name of fieldNames) writer.writeString(name);
}

function encodeDefinition({ className, fieldNames }: ClassLayout): Uint8Array {
  // An Output, so that the writer's methods only ever see one class.
  const writer = new Output({ payloadBytes: Number.POSITIVE_INFINITY, nestingDepth: 0 });
  writeDefinition(writer, className, fieldNames);
  return new Uint8Array(writer.finish());
}
