/**
 * What Java said about a decoded value that its JavaScript form cannot show. It is kept in a hidden
 * property, so that the value is sent on as it came.
 */
import { checkKey } from "../v8/key-collisions.js";
import type { Budget } from "./expansion.js";

/** What a hidden property costs, in words. */
export const ORIGIN_COST = 16;

export interface Origin {
  /** The class of a list or a map that had no declared type. */
  type?: string;
  /** The keys, among those without a declared type, that held a double with a whole value. */
  doubles?: Set<unknown> | Indexes;
  /** Set on a Record whose property `null` came as a null key. */
  nullKey?: boolean;
  /** An exception's stack trace. */
  frames?: readonly unknown[];
}

/** The short names that an array's `type` has for these elements, as in Hessian. */
export const ELEMENT_NAMES: ReadonlyMap<string, string> = new Map([
  ["java.lang.String", "string"],
  ["java.lang.Object", "object"],
  ["java.util.Date", "date"],
]);

const ORIGIN = Symbol.for("dubbo-ts.origin");

export function originOf(value: object): Origin | undefined {
  return (value as { [ORIGIN]?: Origin })[ORIGIN];
}

export function ensureOrigin(value: object): Origin {
  let origin = originOf(value);
  if (origin === undefined) {
    origin = {};
    Object.defineProperty(value, ORIGIN, { value: origin });
  }
  return origin;
}

export function keepType(budget: Budget, container: object, type: string): void {
  budget.spend(ORIGIN_COST);
  ensureOrigin(container).type = type;
}

/** A whole double looks like an int. Its holder remembers what it was; one without a holder says so itself. */
export function keepDouble(budget: Budget, value: number, holder: object | undefined, key: unknown): unknown {
  if (!Number.isSafeInteger(value) || Object.is(value, -0)) return value;
  if (holder === undefined) return { $class: "java.lang.Double", $: value };
  const origin = ensureOrigin(holder);
  if (origin.type === "[double" || origin.type === "[float") return value;
  budget.spend(origin.doubles === undefined ? 2 * ORIGIN_COST : 8);
  origin.doubles ??= Array.isArray(holder) ? new Indexes() : new Set();
  if (origin.doubles instanceof Indexes) origin.doubles.add(key as number);
  else checkKey(origin.doubles.add(key), key);
  return value;
}

/** Whether a number without a declared type has to travel as a double. */
export function isDouble(value: number, holder: object | undefined, key: unknown): boolean {
  if (!Number.isSafeInteger(value) || Object.is(value, -0)) return true;
  return holder !== undefined && originOf(holder)?.doubles?.has(key) === true;
}

/** A set of a list's indexes, at a bit for each. */
class Indexes {
  readonly #words = [0];

  add(index: number): void {
    this.#words[index >> 4] = (this.#words[index >> 4] ?? 0) | (1 << (index & 15));
  }

  has(index: unknown): boolean {
    return typeof index === "number" && ((this.#words[index >> 4] ?? 0) & (1 << (index & 15))) !== 0;
  }
}
