/** The constraints of Jakarta Bean Validation, and Hibernate Validator's `Length`, `Range` and `URL`. */

import { MAX_JAVA_INT } from "../../schema/jdk-types.js";
import type { Shape } from "../../schema/shape.js";
import type { Constraint } from "../../schema/spec.js";
import { compileJavaPattern } from "../../text/java-pattern.js";
import { isMap, isSet, isUint8Array } from "../../v8/realms.js";
import { compareDecimals, toDecimal } from "./decimal.js";
import { compareToNow } from "./moments.js";

const MAX_LONG = "9223372036854775807";
const PATTERN_FLAGS = { CASE_INSENSITIVE: "i", MULTILINE: "m", DOTALL: "s" };

export interface Check {
  readonly message: string;
  /** Whether null breaks it; `holds` never sees null. */
  readonly required?: boolean;
  holds(value: unknown, shape: Shape): boolean;
}

/** Throws for a constraint that cannot be checked here, such as one with a validator class of its own. */
export function compileCheck(constraint: Constraint): Check {
  const check = standardCheck(constraint);
  const { message } = constraint;
  if (typeof message !== "string") return check;
  const filled = message.replace(/\{(\w+)\}/g, (whole, key: string) => String(constraint[key] ?? whole));
  // What is still in braces needs a resource bundle or an expression.
  return /\$\{|\{[\w.]+\}/.test(filled) ? check : { ...check, message: filled };
}

function standardCheck(constraint: Constraint): Check {
  const { name, value, min = 0, inclusive = true } = constraint;
  switch (name) {
    case "Null":
      return { message: "must be null", holds: () => false };
    case "NotNull":
    case "NonNull":
    case "Nonnull":
      return { message: "must not be null", required: true, holds: () => true };
    case "NotEmpty":
      return { message: "must not be empty", required: true, holds: (given) => sizeOf(given) > 0 };
    case "NotBlank":
      return { message: "must not be blank", required: true, holds: (given) => /[!-\uffff]/.test(String(given)) };
    case "AssertTrue":
    case "AssertFalse":
      return { message: `must be ${name === "AssertTrue"}`, holds: (given) => given === (name === "AssertTrue") };
    case "Size":
    case "Length": {
      const { max = MAX_JAVA_INT } = constraint;
      const holds = (given: unknown): boolean => sizeOf(given) >= Number(min) && sizeOf(given) <= Number(max);
      return { message: `${name.toLowerCase()} must be between ${min} and ${max}`, holds };
    }
    case "Min":
    case "DecimalMin":
      return bound(value, 1, inclusive === true);
    case "Max":
    case "DecimalMax":
      return bound(value, -1, inclusive === true);
    case "Positive":
    case "PositiveOrZero":
      return bound(0, 1, name !== "Positive");
    case "Negative":
    case "NegativeOrZero":
      return bound(0, -1, name !== "Negative");
    case "Range": {
      const { max = MAX_LONG } = constraint;
      return allOf(`must be between ${min} and ${max}`, bound(min, 1, true).holds, bound(max, -1, true).holds);
    }
    case "Digits":
      return digits(Number(constraint.integer), Number(constraint.fraction));
    case "Past":
    case "PastOrPresent":
      return moment(-1, name !== "Past");
    case "Future":
    case "FutureOrPresent":
      return moment(1, name !== "Future");
    case "Pattern":
      return { message: `must match ${JSON.stringify(constraint.regexp)}`, holds: matcher(constraint) };
    case "Email":
      return allOf("must be a well-formed email address", (given) => isEmail(String(given)), matcher(constraint));
    case "URL":
      return allOf("must be a valid URL", (given) => isUrl(String(given), constraint), matcher(constraint));
    default:
      throw new Error("it is not a standard constraint");
  }
}

function allOf(message: string, ...tests: Check["holds"][]): Check {
  return { message, holds: (given, shape) => tests.every((test) => test(given, shape)) };
}

function sizeOf(value: unknown): number {
  if (typeof value === "string" || Array.isArray(value) || isUint8Array(value)) return value.length;
  return isMap(value) || isSet(value) ? value.size : Object.keys(value as object).length;
}

/** `side` is 1 if values must lie above the limit. */
function bound(limit: unknown, side: 1 | -1, inclusive: boolean): Check {
  const decimal = toDecimal(limit);
  if (decimal === undefined) throw new Error(`its limit ${limit} is not a number`);
  return {
    message: `must be ${side > 0 ? "greater" : "less"} than ${inclusive ? "or equal to " : ""}${limit}`,
    holds(given) {
      const number = toDecimal(given);
      return number !== undefined && liesOn(side, inclusive, compareDecimals(number, decimal));
    },
  };
}

function moment(side: 1 | -1, inclusive: boolean): Check {
  return {
    message: `must be in the ${side > 0 ? "future" : "past"}${inclusive ? " or the present" : ""}`,
    holds: (given, shape) =>
      liesOn(side, inclusive, compareToNow(given, shape.kind === "scalar" ? shape.scalar : undefined)),
  };
}

function liesOn(side: 1 | -1, inclusive: boolean, order: number): boolean {
  return order * side > 0 || (inclusive && order === 0);
}

function digits(integer: number, fraction: number): Check {
  return {
    message: `must have at most ${integer} digits before the point and ${fraction} after it`,
    holds(given) {
      const number = toDecimal(given);
      return number !== undefined && number.magnitude <= integer && number.scale <= fraction;
    },
  };
}

/** A value that takes too long to match does not match. */
function matcher({ regexp, flags = [] }: Constraint): Check["holds"] {
  if (regexp === undefined) return () => true;
  const letters = Object.entries(PATTERN_FLAGS).filter(([flag]) => String(flags).includes(flag));
  const matches = compileJavaPattern(String(regexp), letters.map(([, letter]) => letter).join(""));
  return (given) => {
    try {
      return matches(String(given));
    } catch {
      return false;
    }
  };
}

/** As Hibernate Validator: the empty string passes, and a domain needs no dot. */
function isEmail(text: string): boolean {
  if (text === "") return true;
  const at = text.lastIndexOf("@");
  if (at < 1 || at > 64 || text.length - at > 256) return false;
  const [local, domain] = [text.slice(0, at), text.slice(at + 1)];
  const isAtom = (atom: string): boolean => /^[\w!#$%&'*+/=?^`{|}~\u0080-\uffff-]+$/.test(atom);
  const isLabel = (label: string): boolean => isAtom(label) && label.length <= 63 && !/^-|-$/.test(label);
  return (
    (/^"([^"\\]|\\.)+"$/.test(local) || local.split(".").every(isAtom)) &&
    (/^\[[\da-z.:]+\]$/i.test(domain) || domain.split(".").every(isLabel))
  );
}

function isUrl(text: string, { protocol, host, port = -1 }: Constraint): boolean {
  if (text === "") return true;
  if (!URL.canParse(text)) return false;
  const url = new URL(text);
  return (
    (!protocol || url.protocol === `${protocol}:`) &&
    (!host || url.hostname === host) &&
    (port === -1 || url.port === String(port))
  );
}
