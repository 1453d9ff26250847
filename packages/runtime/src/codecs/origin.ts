/**
 * What Java said about a decoded value that its JavaScript form cannot show. It is kept in a hidden
 * property, so that the value is sent on as it came.
 */

export interface Origin {
  /** The class of a list or a map that had no declared type. */
  type?: string;
  /** The keys, among those without a declared type, that held a double with a whole value. */
  doubles?: Set<unknown>;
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
