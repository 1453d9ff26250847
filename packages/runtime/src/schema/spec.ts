/**
 * The data that generated code hands to the runtime. Released forms must keep working.
 *
 * A type is written as in Java, with binary class names: `java.util.List<com.acme.Order$Item>`,
 * `long[]`, `T`. `java.lang.` may be left out. `?` is an unbounded wildcard; a bounded one, and a
 * method's own type variable, are written as the bound. A trailing `!` rules out null.
 */
import type { HttpRoute } from "../core/http-route.js";
import type { JavaException } from "../core/java-exception.js";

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
  readonly read?: false;
  readonly write?: false;
}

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
  /** The class's own fields in declaration order, by TypeScript property name. */
  readonly fields?: Readonly<Record<string, SlotSpec>>;
}

export interface EnumSpec {
  readonly enum: readonly string[];
  readonly implements?: readonly string[];
}

export type TypeSpec = ClassSpec | EnumSpec;

export interface MethodSpec {
  /** The Java name, if the key differs from it. */
  readonly name?: string;
  /** In order, without the `StreamObserver` that receives the responses. */
  readonly params?: Readonly<Record<string, SlotSpec>>;
  /** The erased parameter types of each method that this one overrides, where they differ from its own. */
  readonly bridges?: readonly (readonly string[])[];
  /** The value of a future, or one message of a stream. Default `void`. */
  readonly returns?: SlotSpec;
  /** Java declares a `CompletableFuture` or a `CompletionStage` of `returns`. */
  readonly future?: boolean;
  readonly throws?: readonly string[];
  /** A `default` method, which a server may leave out. */
  readonly optional?: boolean;
  /** `server`: `void m(Req, StreamObserver<Res>)`. `bidi`: `StreamObserver<Req> m(StreamObserver<Res>)`. */
  readonly stream?: "server" | "bidi";
  /** Every route, the default one included; clients use the first. Left out, the method has the default route alone. */
  readonly http?: readonly HttpRoute[];
}

export interface ServiceSpec {
  /** The interface's binary name. */
  readonly name: string;
  /** By TypeScript method name. Inherited methods are included, with type arguments bound. */
  readonly methods: Readonly<Record<string, MethodSpec>>;
  /** Comments for OpenAPI, by `a.Service`, `a.Service#method`, `a.Service#method(parameter)` and `a.Service#method()` (the result). */
  readonly docs?: Readonly<Record<string, string>>;
}

export function expandSlot(slot: SlotSpec): Exclude<SlotSpec, string> {
  return typeof slot === "string" ? { type: slot } : slot;
}
