/** A number as 0.`digits` × 10^`magnitude`. It is never expanded, since a peer may send `1E+999999999`. */
export interface Decimal {
  readonly sign: -1 | 0 | 1;
  /** Without leading or trailing zeros. */
  readonly digits: string;
  readonly magnitude: number;
  /** The digits after the point as written, trailing zeros included. */
  readonly scale: number;
}

/** Reads a number, a bigint or a string. Undefined if it is not a number. */
export function toDecimal(value: unknown): Decimal | undefined {
  if (value === Number.POSITIVE_INFINITY || value === Number.NEGATIVE_INFINITY) {
    return { sign: value > 0 ? 1 : -1, digits: "1", magnitude: Number.POSITIVE_INFINITY, scale: 0 };
  }
  if (typeof value === "object") return undefined;
  const [, sign, whole = "", fraction = "", exponent = "0"] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(String(value)) ?? [];
  const all = `${whole}${fraction}`;
  if (all === "") return undefined;
  const scale = fraction.length - Number(exponent);
  const first = all.search(/[^0]/);
  if (first < 0) return { sign: 0, digits: "", magnitude: 0, scale };
  let end = all.length;
  while (all[end - 1] === "0") end--;
  return { sign: sign === "-" ? -1 : 1, digits: all.slice(first, end), magnitude: all.length - first - scale, scale };
}

/** Negative if `a` is less, 0 if they are equal. */
export function compareDecimals(a: Decimal, b: Decimal): number {
  if (a.sign !== b.sign) return a.sign - b.sign;
  if (a.magnitude !== b.magnitude) return a.magnitude < b.magnitude ? -a.sign : a.sign;
  if (a.digits === b.digits) return 0;
  return a.digits < b.digits ? -a.sign : a.sign;
}
