import type { Schema } from "../../../schema/schema.js";
import type { Shape } from "../../../schema/shape.js";
import type { Input, Referrer } from "../stream/input.js";
import type { Output } from "../stream/output.js";
import { NULL } from "../stream/tags.js";

/**
 * Reads and writes one declared type. `holder` and `key` say where the value is kept, if it is inside
 * another; only a value without a declared type needs them (see `origin.ts`).
 */
export interface Codec extends Referrer {
  /** Null is read as null, or as zero for a primitive. */
  read(input: Input, holder?: object, key?: unknown): unknown;
  /** Refuses null: whether that is allowed depends on the position, not on the type. */
  write(output: Output, value: unknown, holder?: object, key?: unknown): void;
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
  named(className: string): Codec | undefined;
}

/** Writes a value to a position that may be `nullable`. */
export function writeTo(
  output: Output,
  codec: Codec,
  nullable: boolean,
  value: unknown,
  holder?: object,
  key?: unknown,
): void {
  if (nullable && (value === null || value === undefined)) output.writeTag(NULL);
  else codec.write(output, value, holder, key);
}
