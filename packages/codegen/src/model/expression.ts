import type { Constant } from "./annotation.js";

/** An initializer, as far as sources and class files both show it. `owners` are the classes that may have the member. */
export type Expression =
  /** A `char` is its code unit. In a class file, a `boolean` and a `char` are of type `int`. */
  | { readonly kind: "constant"; readonly type: string; readonly value: Constant }
  | { readonly kind: "field"; readonly owners: readonly string[]; readonly name: string }
  /** Of a static method, or of a constructor, which is named `new`. */
  | {
      readonly kind: "call";
      readonly owners: readonly string[];
      readonly name: string;
      readonly args: readonly Expression[];
    }
  | { readonly kind: "array"; readonly items: readonly Expression[] }
  | { readonly kind: "null" }
  | { readonly kind: "unknown" };

export const UNKNOWN: Expression = { kind: "unknown" };
export const NULL: Expression = { kind: "null" };

/** A longer array is not written out. */
export const MAX_ARRAY_LENGTH = 256;

/** The field that a method such as `setPageSize` sets. */
export function fieldOfSetter(method: string): string | undefined {
  return /^set\p{Lu}/u.test(method) ? method.charAt(3).toLowerCase() + method.slice(4) : undefined;
}
