import { isDate } from "node:util/types";
import type { Scalar } from "../../schema/shape.js";

/** Where each type that has no zone lies in `2026-12-31T23:59:59.999`. */
const LOCAL_PARTS: Partial<Record<Scalar, readonly [number, number]>> = {
  year: [0, 4],
  yearMonth: [0, 7],
  localDate: [0, 10],
  localDateTime: [0, 23],
  localTime: [11, 23],
  monthDay: [5, 10],
};

/** Negative for the past, 0 for the present at the type's own precision, and NaN for what is no moment. */
export function compareToNow(value: unknown, scalar: Scalar | undefined): number {
  const now = new Date();
  if (isDate(value)) return value.getTime() - now.getTime();
  if (typeof value !== "string") return Number.NaN;
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const part = scalar && LOCAL_PARTS[scalar];
  if (part === undefined) {
    const dated = scalar === "offsetTime" ? `${local.slice(0, 11)}${value}` : value.split("[", 1)[0];
    return Date.parse(dated ?? "") - now.getTime();
  }
  if (scalar === "year") return Number(value) - now.getFullYear();
  const text = scalar === "monthDay" ? value.slice(2) : value;
  // ISO 8601 gives a sign only to the years beyond 0000 to 9999.
  if (/^[+-]/.test(text)) return text.startsWith("+") ? 1 : -1;
  const present = local.slice(...part);
  return text === present ? 0 : text < present ? -1 : 1;
}
