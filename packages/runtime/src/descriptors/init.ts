/** A `T` as it may be sent: a field that can be null may be left out, at any depth, and arrays may be readonly. */
export type Init<T> = T extends Date | Uint8Array | Error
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

type RequiredFields<T> = { [Key in keyof T as null extends T[Key] ? never : Key]: Init<T[Key]> };
type OptionalFields<T> = { [Key in keyof T as null extends T[Key] ? Key : never]?: Init<T[Key]> | undefined };
