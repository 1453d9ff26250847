/** What the values of a JSON message take once they are read, in words; see `expansion.ts`. */
import type { Limits } from "../../core/limits.js";
import type { Scalar, Shape } from "../../schema/shape.js";
import { Allowance, BYTES_COST, MAP_COST } from "../expansion.js";
import { JsonError } from "./json-error.js";

/** 80 MiB, for the text, the copy of it whose numbers are protected, and the garbage that reading leaves. */
const TEXT_COST = 10 * 2 ** 20;

/** A value's place in its list or object, and on the parser's stack. */
export const VALUE_COST = 3;
/** A list or an object, with the place of its first value. */
export const LIST_COST = 8;
export const OBJECT_COST = 8;
/** The object around a number that is kept as text. */
export const LITERAL_COST = 4;
/** A list that conversion makes, without its items. */
export const COPY_COST = 6;
/** An object of a declared class, without its fields. */
export const INSTANCE_COST = 4;
/** An Error, with its stack trace. */
export const EXCEPTION_COST = 128;

/** A Date, or the text of a date or a time and the work of making it. */
const TIME_COST = 16;

/** Asking Intl for an offset. A full message of the times that Java writes with a zone can pay for two each. */
export const ZONE_LOOKUP_COST = 24;

const SCALAR_COSTS: Partial<Record<Scalar, number>> = {
  bytes: BYTES_COST,
  bigInteger: 3,
  date: TIME_COST,
  sqlDate: TIME_COST,
  sqlTime: TIME_COST,
  sqlTimestamp: TIME_COST,
  localDate: TIME_COST,
  localTime: TIME_COST,
  localDateTime: TIME_COST,
  instant: TIME_COST,
  offsetTime: 2 * TIME_COST,
  offsetDateTime: 2 * TIME_COST,
  zonedDateTime: 2 * TIME_COST,
};

/** Zero for a scalar that takes little more than it did when it was parsed. */
export function scalarCost(scalar: Scalar): number {
  return SCALAR_COSTS[scalar] ?? 0;
}

/** For the value of a field's initializer, without what it holds, which is mostly nothing. */
export function initialCost(shape: Shape): number {
  switch (shape.kind) {
    case "scalar":
      return scalarCost(shape.scalar);
    case "list":
      return INSTANCE_COST;
    case "map":
      return shape.form === "map" ? MAP_COST : OBJECT_COST;
    case "object":
      return INSTANCE_COST + shape.fields.length;
    default:
      return 0;
  }
}

const refusal = (reason: string): Error => new JsonError(reason);

/**
 * For parsing one message and then giving it its types. It is that of the largest message, since a short one may
 * fill in as many absent fields as `limits.payloadBytes` allows.
 */
export function jsonAllowance(limits: Limits): Allowance {
  const allowance = new Allowance(limits, refusal);
  allowance.begin(Number.MAX_SAFE_INTEGER);
  allowance.spend(TEXT_COST);
  return allowance;
}
