import { sourceNameOf } from "../../../schema/class-names.js";
import type { ListShape } from "../../../schema/shape.js";
import { inEntry, misfit } from "../../fault.js";
import { ELEMENT_NAMES } from "../../origin.js";
import { hasProperties } from "../../properties.js";
import type { Definition, InstanceReader, Planner } from "../stream/input.js";
import { type Input, OPEN_ENDED } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { END, kindOf, NULL, REFERENCE } from "../stream/tags.js";
import { type Codec, type Codecs, writeTo } from "./codec.js";
import { guavaClassOf, isGuava, planGuavaList, writeGuavaList } from "./guava.js";
import { HANDLES } from "./jdk-values.js";
import { type MisfitReader, misfitReader, OTHER_CLASS, skipOtherClass } from "./misfit.js";

/** What Java builds from a list that names no class. */
export const DEFAULT_LIST = "java.util.ArrayList";

/**
 * The type under which `Collections.emptyList()` and its kin are entered. Java shares them because they are
 * immutable; here each reference gets a value of its own, so that adding to one field does not change another.
 */
export const SHARED_EMPTY = Symbol("shared empty collection");

export function isSharedEmpty(type: string | undefined): boolean {
  return type?.startsWith("java.util.Collections$Empty") === true;
}

/** Arrays and collections. */
export class ListCodec implements Codec, Planner {
  readonly #shape: ListShape;
  readonly #codecs: Codecs;
  readonly #type: string | undefined;
  readonly #isGuava: boolean;
  readonly #readMisfit: MisfitReader;
  #resolved: Codec | undefined;
  #nullable: boolean | undefined;

  constructor(shape: ListShape, codecs: Codecs) {
    this.#shape = shape;
    this.#codecs = codecs;
    this.#type = shape.implementation === DEFAULT_LIST ? undefined : (shape.implementation ?? arrayType(shape));
    this.#isGuava = isGuava(this.#type);
    this.#readMisfit = misfitReader(shape, codecs);
  }

  /** Resolved late, because a class may be a list of itself. */
  #element(): Codec {
    this.#resolved ??= this.#codecs.of(this.#shape.element);
    return this.#resolved;
  }

  read(input: Input, _holder?: object, key?: unknown): unknown {
    const tag = input.readTag();
    const kind = kindOf(tag);
    if (kind === "a list") {
      const type = isSharedEmpty(input.typeAfter(tag)) ? SHARED_EMPTY : this;
      const length = input.lengthAfter(tag);
      const items = input.listFor(length);
      input.enter(type, items);
      return readItems(input, length, this.#element(), items);
    }
    if (tag === NULL) return null;
    if (tag === REFERENCE) return input.readReference(this, key);
    const items = kind === "an object" ? input.objectAfter(tag, this) : OTHER_CLASS;
    return items === OTHER_CLASS ? this.#readMisfit(input, input.tagPosition, key, "a list") : items;
  }

  /** An array knows the class of its elements, and a collection does not. */
  erases(): boolean {
    return this.#shape.implementation !== undefined;
  }

  adopt(type: unknown, value: unknown): unknown {
    if (type === SHARED_EMPTY) return Array.isArray(value) ? [] : undefined;
    return type instanceof ListCodec && type.#element() === this.#element() ? value : undefined;
  }

  /** An `EnumSet` and Guava's immutable collections travel as objects. */
  plan(definition: Definition): InstanceReader {
    const { className, fieldNames } = definition;
    if (guavaClassOf(className)?.endsWith("Map") === false)
      return planGuavaList(definition, this, this.#shape.element, this.#codecs);
    if (className !== `${HANDLES}.EnumSetHandler`) return skipOtherClass;
    return (input) => {
      const slot = input.enter(this, undefined);
      input.setErasure(false);
      let items: unknown = [];
      for (const name of fieldNames) {
        if (name === "objects") items = this.read(input);
        else this.#codecs.unknown.read(input);
      }
      input.settle(slot, this, items);
      input.leave();
      return items;
    };
  }

  write(output: Output, value: unknown): void {
    // Code from a generator that did not know Guava has these as `unknown`, and names their form itself.
    if (this.#isGuava && hasProperties(value) && value.$class) {
      this.#codecs.unknown.write(output, value);
      return;
    }
    if (!Array.isArray(value)) throw misfit("an array", value);
    if (!output.enter(value, this)) return;
    this.#nullable ??= this.#shape.element.nullable;
    if (this.#isGuava) writeGuavaList(output, this.#type as string, this.#element(), value);
    else writeItems(output, this.#type, this.#element(), this.#nullable, value);
    output.leave(value, this);
  }
}

/** Fills and leaves a list that has been entered. */
export function readItems(input: Input, length: number, element: Codec, items: unknown[]): unknown[] {
  let index = 0;
  try {
    for (; length === OPEN_ENDED ? !input.skip(END) : index < length; index++) {
      items[index] = element.read(input, items, index);
    }
  } catch (thrown) {
    throw inEntry(thrown, index);
  }
  input.leave();
  return items;
}

export function writeItems(
  output: Output,
  type: string | undefined,
  element: Codec,
  nullable: boolean,
  items: readonly unknown[],
): void {
  const { length } = items;
  output.writeListStart(type, length);
  let index = 0;
  try {
    for (; index < length; index++) writeTo(output, element, nullable, items[index], items, index);
  } catch (thrown) {
    throw inEntry(thrown, index);
  }
}

/** `[[int` for `int[][]`. */
function arrayType({ className }: ListShape): string {
  const element = sourceNameOf(className).replaceAll("[]", "");
  return "[".repeat(className.lastIndexOf("[") + 1) + (ELEMENT_NAMES.get(element) ?? element);
}
