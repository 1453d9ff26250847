/** Anything that JSON holds. */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

/** What `toJson` makes of a `T`. */
export type Json<T> = unknown extends T
  ? JsonValue
  : T extends string | number | boolean | null
    ? T
    : T extends bigint | Date | Uint8Array | ArrayBuffer
      ? string
      : // biome-ignore lint/suspicious/noConfusingVoidType: it is what a void method resolves to
        T extends undefined | void | symbol | ((...args: never[]) => unknown)
        ? null
        : JsonObject<T>;

/** A Map comes first, because it has all the members of a ReadonlySet. */
type JsonObject<T> =
  T extends ReadonlyMap<infer Key, infer Value>
    ? [Json<Key>, Json<Value>][]
    : T extends readonly (infer Element)[] | ReadonlySet<infer Element>
      ? Json<Element>[]
      : T extends Error
        ? JsonFields<Omit<T, keyof Error>> & { name: string; message: string; cause?: JsonValue }
        : T extends { toJSON(): infer Result }
          ? Json<Result>
          : JsonFields<T>;

type JsonFields<T> = {
  -readonly [Key in keyof T as IsData<Key, T[Key]> extends true ? Key : never]: JsonField<T[Key]>;
};

type IsData<Key, Value> = Key extends symbol
  ? false
  : unknown extends Value
    ? true
    : [Value] extends [(...args: never[]) => unknown]
      ? false
      : true;

/** A property that is undefined is left out, where an element would become null. */
type JsonField<T> = T extends undefined ? undefined : Json<T>;
