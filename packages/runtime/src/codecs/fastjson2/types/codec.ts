import type { Schema } from "../../../schema/schema.js";
import type { Shape } from "../../../schema/shape.js";
import { clip, Fault, misfit } from "../../fault.js";
import { hasProperties } from "../../properties.js";
import { contentOf } from "../../untidy.js";
import type { Input, Referrer } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { NULL } from "../stream/tags.js";

/**
 * Reads and writes one type. `holder` and `key` say where the value is kept, if it is inside another.
 *
 * `declared` is true where Java knows the class: for a parameter, a field or the element of an array. Generics
 * are erased everywhere else, so there a value has to name its class, and one that arrives may be of any.
 */
export interface Codec extends Referrer {
  /** Null is read as null, or as zero for a primitive. */
  read(input: Input, holder?: object, key?: unknown, declared?: boolean): unknown;
  /** Refuses null: whether that is allowed depends on the position, not on the type. */
  write(output: Output, value: unknown, holder?: object, key?: unknown, declared?: boolean): void;
}

/** The codecs of one schema. */
export interface Codecs {
  readonly schema: Schema;
  /** For `java.lang.Object`. */
  readonly unknown: Codec;
  /** For `java.lang.Throwable`. */
  readonly throwable: Codec;
  of(shape: Shape): Codec;
  /** For a class that a peer or a value names, if the schema knows it. */
  find(className: string): Shape | undefined;
}

/**
 * The type under which a list or a map of the class `sent` is entered. Java shares `Collections.emptyList()` and its kin
 * because they are immutable; here each reference reads one anew, so that adding to one field does not change another.
 */
export function entryType(sent: string | undefined, codec: Codec): Codec | undefined {
  return sent !== undefined && /^(?:EmptyMap$|java\.util\.Collections\$Empty)/.test(sent) ? undefined : codec;
}

/** Writes a value to a position that may be `nullable`. */
export function writeTo(
  output: Output,
  codec: Codec,
  nullable: boolean,
  value: unknown,
  holder?: object,
  key?: unknown,
  declared?: boolean,
): void {
  if (nullable && (value === null || value === undefined)) output.writeByte(NULL);
  else codec.write(output, value, holder, key, declared);
}

/** A value of another type than `expected`, which was read without one. It is delivered if Java would let it pass. */
export function asItCame(value: unknown, expected: string, declared: boolean | undefined): unknown {
  if (!declared) return typeof contentOf(value) === "number" ? contentOf(value) : value;
  const className = hasProperties(value) && !("$" in value) ? value.$class : undefined;
  if (typeof className === "string") throw new Fault(`expected ${expected}, got a ${clip(className)}`);
  throw misfit(expected, contentOf(value));
}
