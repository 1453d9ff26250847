/**
 * The data that generated code hands to the runtime. Released forms must keep working.
 *
 * A type is written as in Java, with binary class names: `java.util.List<com.acme.Order$Item>`,
 * `long[]`, `T`. `java.lang.` may be left out. `?` is an unbounded wildcard; a bounded one, and a
 * method's own type variable, are written as the bound. A trailing `!` rules out null.
 */
import type { JavaException } from "./java-exception.js";

/** How a Java `long` appears in TypeScript. */
export type LongMode = "bigint" | "string" | "number";

/** A Bean Validation annotation: its simple name, and the attributes that the API sets. */
export interface Constraint {
  readonly name: string;
  readonly [attribute: string]: string | number | boolean | readonly string[];
}

/** What fastjson's and Jackson's annotations say of a field. */
export interface JsonSpec {
  readonly name?: string;
  /** Whether `name` stands on the getter alone, where fastjson2's binary format does not look. */
  readonly onGetter?: boolean;
  readonly read?: false;
  readonly write?: false;
}

/**
 * The value of a field's initializer, as it would be sent, but for these: a long is a bigint, a `byte[]` an array of
 * numbers, a `Date` its milliseconds or `"now"`, a map a list of pairs, and a new object has no key but `$class`.
 */
export type InitialSpec =
  string | number | bigint | boolean | readonly InitialSpec[] | { readonly [key: string]: InitialSpec };

/** A field, a parameter or a result. A string is short for `{ type }`. */
export type SlotSpec =
  | string
  | {
      readonly type: string;
      /** The Java name, if the key differs from it. */
      readonly name?: string;
      /** The erasure of the type as it was declared, if that differs from the erasure of `type`. */
      readonly erased?: string;
      readonly constraints?: readonly Constraint[];
      readonly json?: JsonSpec;
      readonly initial?: InitialSpec;
    };

export type ExceptionClass = new (message?: string) => JavaException;

export interface ClassSpec {
  /** `T`, or `T extends com.acme.Base`. */
  readonly typeParameters?: readonly string[];
  readonly extends?: string;
  readonly implements?: readonly string[];
  /** An abstract class or an interface: a value must name its subclass in `$class`. */
  readonly abstract?: boolean;
  readonly record?: boolean;
  /** Set on every `Throwable`. */
  readonly exception?: ExceptionClass;
  /**
   * Set on an exception that fastjson2 can build: the types, by name, of the parameters that its constructor takes
   * besides `message`, `cause` and the fields.
   */
  readonly builtWith?: Readonly<Record<string, string>>;
  /** The class's own fields in declaration order, by TypeScript property name. */
  readonly fields?: Readonly<Record<string, SlotSpec>>;
}

export interface EnumSpec {
  readonly enum: readonly string[];
  readonly implements?: readonly string[];
}

export type TypeSpec = ClassSpec | EnumSpec;

export function expandSlot(slot: SlotSpec): Exclude<SlotSpec, string> {
  return typeof slot === "string" ? { type: slot } : slot;
}
