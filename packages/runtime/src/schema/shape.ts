/** Resolved Java types. Every codec is driven by these, and they are interned, so they can key a cache. */
import type { Constraint, ExceptionClass, InitialSpec, JsonSpec } from "./spec.js";

export type Scalar =
  | "void"
  | "boolean"
  | "byte"
  | "short"
  | "int"
  | "long"
  | "float"
  | "double"
  | "char"
  | "string"
  | "chars"
  | "bytes"
  | "bigDecimal"
  | "bigInteger"
  | "uuid"
  | "locale"
  | "date"
  | "sqlDate"
  | "sqlTime"
  | "sqlTimestamp"
  | "localDate"
  | "localTime"
  | "localDateTime"
  | "offsetTime"
  | "offsetDateTime"
  | "zonedDateTime"
  | "instant"
  | "duration"
  | "period"
  | "year"
  | "yearMonth"
  | "monthDay"
  | "zoneId"
  | "zoneOffset";

interface ShapeBase {
  /** The erasure, as `Class.getName` spells it: `int`, `java.util.List`, `[Ljava.lang.String;`. */
  readonly className: string;
  /** The whole type, as it is written in a descriptor. */
  readonly signature: string;
  /** False for primitives, and where an annotation rules null out. */
  readonly nullable: boolean;
}

export interface ScalarShape extends ShapeBase {
  readonly kind: "scalar";
  readonly scalar: Scalar;
  /** True for `int`, false for `Integer`. */
  readonly primitive: boolean;
}

/** An array or a collection: `T[]` in TypeScript. */
export interface ListShape extends ShapeBase {
  readonly kind: "list";
  readonly element: Shape;
  /** The class that Java should build: `java.util.HashSet` for a `Set`. Undefined for an array. */
  readonly implementation: string | undefined;
}

export interface MapShape extends ShapeBase {
  readonly kind: "map";
  readonly key: Shape;
  readonly value: Shape;
  /** The class that Java should build. */
  readonly implementation: string;
  /** `record` for `String` and enum keys, else a JavaScript `Map`. */
  readonly form: "record" | "map";
}

export interface EnumShape extends ShapeBase {
  readonly kind: "enum";
  readonly constants: readonly string[];
}

export interface Field {
  /** The Java name. */
  readonly name: string;
  /** The TypeScript name. */
  readonly property: string;
  readonly shape: Shape;
  /** The class of the field as Java's reflection reports it: `java.lang.Object` for a `T`. */
  readonly erased: string;
  readonly constraints: readonly Constraint[];
  readonly json?: JsonSpec | undefined;
  /** Set if it has an initializer; see `initialValue`. */
  readonly initial?: InitialSpec | undefined;
}

export interface ObjectShape extends ShapeBase {
  readonly kind: "object";
  /** Inherited fields first, without the shadowed ones and those of `Throwable` itself. */
  readonly fields: readonly Field[];
  /** Inherited fields that a field of the same name hides. */
  readonly shadowed: readonly Field[];
  readonly abstract: boolean;
  readonly record: boolean;
  /** Set for every `Throwable`: the class to build. */
  readonly exception: ExceptionClass | undefined;
  /** @internal See `ClassSpec`. */
  readonly builtWith?: Readonly<Record<string, string>> | undefined;
}

/** `Object`, a wildcard, or a class that was not supplied to the generator. */
export interface UnknownShape extends ShapeBase {
  readonly kind: "unknown";
}

export type Shape = ScalarShape | ListShape | MapShape | EnumShape | ObjectShape | UnknownShape;
