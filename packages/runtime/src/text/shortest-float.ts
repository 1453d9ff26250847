/** The number with the fewest digits that stands for the same Java `float` as `value`. */
export function shortestFloat(value: number): number {
  const float = Math.fround(value);
  for (let digits = 1; digits < 10 && float !== 0; digits++) {
    const candidate = Number(float.toPrecision(digits));
    if (Math.fround(candidate) === float) return candidate;
  }
  return float;
}

/** 0.1 for 0.1f. Java sends that or 0.10000000149011612, depending on its version and on boxing. */
export function shortestDecimal(float: number): number {
  if (!Number.isFinite(float)) return float;
  const size = Math.abs(float);
  // Powers of ten are exact up to 1e22, and arithmetic is many times faster than printing.
  for (let scale = 1; size < 2 ** 24 && scale <= 1e22; scale *= 10) {
    const decimal = Math.round(float * scale) / scale;
    if (Math.fround(decimal) === float) return decimal;
  }
  return shortestFloat(float);
}
