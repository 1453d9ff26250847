/** What is done with a value that is not of its declared type. */
import type { Shape } from "../../../schema/shape.js";
import { clip, Fault, misfit } from "../../fault.js";
import { contentOf, convertUntidy } from "../../untidy.js";
import type { Input, InstanceReader } from "../stream/input.js";
import { DEFINITION, kindOf } from "../stream/tags.js";
import { unexpected } from "../stream/unexpected.js";
import type { Codecs } from "./codec.js";

/** Reads the value whose tag is at `start` again. `key` is its place in its holder, and `seen` what was read of it. */
export type MisfitReader = (input: Input, start: number, key: unknown, expected: string, seen?: unknown) => unknown;

/** What a planned reader gives, without reading anything, for a class that is not the declared one. */
export const OTHER_CLASS = undefined;
export const skipOtherClass: InstanceReader = () => OTHER_CLASS;

/** For the parts of a value that are never anything else. */
export const refuseMisfit: MisfitReader = (input, start, _key, expected, seen) => {
  if (seen !== undefined) throw misfit(expected, seen);
  input.position = start;
  const tag = input.readByte();
  if (tag === DEFINITION || kindOf(tag) !== "an object") throw unexpected(expected, tag);
  throw new Fault(`expected ${expected}, got a ${clip(input.definitionAfter(tag).className)}`);
};

/**
 * Converts the value if that loses nothing. Otherwise it stays as it came where Java has erased the type, and is
 * refused where Java would fail too, or would cut it to size.
 */
export function misfitReader(shape: Shape, codecs: Codecs): MisfitReader {
  const converts = shape.kind === "scalar" || shape.kind === "enum";
  return (input, start, key, expected, seen) => {
    const erased = input.erases(key);
    input.position = start;
    const kind = kindOf(input.readByte());
    const mayConvert = converts && kind !== "a list";
    if (kind === "no value" || !(erased || mayConvert)) return refuseMisfit(input, start, key, expected, seen);
    const value = input.readAt(start, codecs.unknown);
    const converted = convertUntidy(value, shape, codecs.schema, input);
    if (converted !== undefined) return converted;
    if (!erased) return refuseMisfit(input, start, key, expected, seen);
    return kind === "a double" ? contentOf(value) : value;
  };
}
