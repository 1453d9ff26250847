import type { Annotation } from "./annotation.js";

export type JavaType = (
  | /** A class by its binary name, a primitive, or `void`. A raw type has no arguments. */
  { readonly kind: "class"; readonly name: string; readonly args: readonly JavaType[] }
  | { readonly kind: "array"; readonly element: JavaType }
  | { readonly kind: "variable"; readonly name: string }
  /** `bound` is that of `? extends`. `? super` promises no more than `?` does. */
  | { readonly kind: "wildcard"; readonly bound?: JavaType | undefined }
) & {
  /** Annotations on a type argument: `List<@NotNull Item>`. */
  readonly annotations?: readonly Annotation[];
};

export function classType(name: string, ...args: JavaType[]): JavaType {
  return { kind: "class", name, args };
}
