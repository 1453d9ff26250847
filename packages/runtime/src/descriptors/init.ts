/**
 * A `T` as it may be sent: a field that is primitive, has an initializer or can be null may be left out, at any depth,
 * and arrays may be readonly.
 */
export type Init<T> = T extends string | number | boolean | bigint | Date | Uint8Array | Error
  ? T
  : T extends readonly (infer Element)[]
    ? readonly Init<Element>[]
    : T extends Map<infer Key, infer Value>
      ? ReadonlyMap<Init<Key>, Init<Value>>
      : T extends object
        ? // In an intersection with `{}`, a type whose fields are all optional would accept any value at all.
          keyof RequiredFields<T> extends never
          ? OptionalFields<T>
          : RequiredFields<T> & OptionalFields<T>
        : T;

declare const DEFAULTED: unique symbol;
declare const MANDATORY: unique symbol;

/** A `T` in a field that cannot be null and yet may be left out. Any `T` is one. */
export type Defaulted<T> = T & { readonly [DEFAULTED]?: never };

/** A `T` in a field that may not be left out, although it looks like a primitive. Any `T` is one. */
export type Mandatory<T> = T & { readonly [MANDATORY]?: never };

type IsOptional<Value> = null extends Value
  ? true
  : typeof DEFAULTED extends keyof Value
    ? true
    : typeof MANDATORY extends keyof Value
      ? false
      : [Value] extends [number] | [boolean] | [bigint]
        ? true
        : false;

type RequiredFields<T> = { [Key in keyof T as IsOptional<T[Key]> extends true ? never : Key]: Init<T[Key]> };
type OptionalFields<T> = {
  [Key in keyof T as IsOptional<T[Key]> extends true ? Key : never]?: Init<T[Key]> | undefined;
};
