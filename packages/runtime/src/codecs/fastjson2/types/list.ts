import { ENUM_SET } from "../../../schema/jdk-types.js";
import type { ListShape } from "../../../schema/shape.js";
import { ITEMS_COST } from "../../../v8/sizes.js";
import { inEntry, misfit } from "../../fault.js";
import type { Input } from "../stream/input.js";
import { type Container, Name, type Output } from "../stream/output.js";
import * as Tag from "../stream/tags.js";
import { asItCame, type Codec, type Codecs, entryType, writeTo } from "./codec.js";
import { arrayTypeOf } from "./type-names.js";

/** What Java builds from a list that names no class. */
export const DEFAULT_LIST = "java.util.ArrayList";

/** Whether Java can put an item in its place later, in a collection of this class. */
export function isIndexed(className: string): boolean {
  return className.startsWith("[") || className === DEFAULT_LIST || className === "java.util.LinkedList";
}

export function stepByIndex(index: unknown): string {
  return `[${index}]`;
}

/** Arrays and collections. */
export class ListCodec implements Codec, Container {
  readonly sealed: boolean;
  readonly stepTo = stepByIndex;
  readonly #shape: ListShape;
  readonly #codecs: Codecs;
  readonly #type: Name | undefined;
  readonly #isArray: boolean;
  #resolved: Codec | undefined;
  #nullable: boolean | undefined;

  constructor(shape: ListShape, codecs: Codecs) {
    const { implementation, className } = shape;
    const type = implementation === ENUM_SET ? "java.util.RegularEnumSet" : (implementation ?? arrayTypeOf(className));
    this.#shape = shape;
    this.#codecs = codecs;
    this.#type = type === DEFAULT_LIST ? undefined : new Name(type);
    this.#isArray = implementation === undefined;
    this.sealed = !isIndexed(type);
  }

  /** Resolved late, because a class may be a list of itself. */
  #element(): Codec {
    this.#resolved ??= this.#codecs.of(this.#shape.element);
    return this.#resolved;
  }

  read(input: Input, holder?: object, key?: unknown, declared?: boolean): unknown {
    const start = input.position;
    const type = input.readType();
    const tag = input.readByte();
    if (Tag.isArray(tag)) {
      const length = input.lengthAfter(tag);
      const items = input.listFor(length);
      input.enter(start, length === 0 ? entryType(type, this) : this, items);
      return readItems(input, length, this.#element(), items, this.#isArray);
    }
    if (tag === Tag.NULL) return null;
    if (tag === Tag.REFERENCE && type === undefined) return input.readReference(this, holder, key, declared);
    input.position = start;
    return asItCame(this.#codecs.unknown.read(input, holder, key), "a list", declared);
  }

  adopt(type: unknown, value: unknown): unknown {
    return type instanceof ListCodec && type.#element() === this.#element() ? value : undefined;
  }

  write(output: Output, value: unknown, holder?: object, key?: unknown, declared?: boolean): void {
    if (!Array.isArray(value)) throw misfit("an array", value);
    // Java cannot build an empty collection of some classes, and need not share one.
    const isShared = value.length > 0;
    if (!isShared) output.descend();
    else if (!output.enter(value, this, key)) return;
    if (this.#type !== undefined && !(declared && holder !== undefined)) output.writeType(this.#type);
    this.#nullable ??= this.#shape.element.nullable;
    writeItems(output, this.#element(), this.#nullable, value, this.#isArray);
    if (isShared) output.leave(this);
    else output.ascend();
  }
}

/** Fills and leaves a list that has been entered. */
export function readItems(
  input: Input,
  length: number,
  element: Codec,
  items: unknown[],
  declared: boolean,
): unknown[] {
  if (length > 0) input.spend(ITEMS_COST);
  let index = 0;
  try {
    for (; index < length; index++) items[index] = element.read(input, items, index, declared);
  } catch (thrown) {
    throw inEntry(thrown, index);
  }
  input.leave();
  return items;
}

export function writeItems(
  output: Output,
  element: Codec,
  nullable: boolean,
  items: readonly unknown[],
  declared: boolean,
): void {
  const { length } = items;
  output.writeLength(length);
  let index = 0;
  try {
    for (; index < length; index++) writeTo(output, element, nullable, items[index], items, index, declared);
  } catch (thrown) {
    throw inEntry(thrown, index);
  }
}
