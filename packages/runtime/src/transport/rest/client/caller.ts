import type { Allowance } from "../../../codecs/expansion.js";
import type { Shape } from "../../../schema/shape.js";
import type { RequestBuilder } from "./request-builder.js";

/** The calling half of a Binder: it puts a method's arguments where its route expects them. */
export interface Caller {
  /** Undefined for protobuf. */
  readonly resultShape: Shape | undefined;
  fill(builder: RequestBuilder, args: readonly unknown[]): void;
  /** `value` is what `parseJson` returns, a text, or undefined for no body. Throws a JsonError. */
  read(value: unknown, allowance: Allowance): unknown;
}
