/**
 * Between the fields of `java.time` values and ISO 8601 text. Every function returns undefined for what is
 * not valid: Java would silently turn it into null.
 */
import { codeUnit, lengthOf } from "../v8/code-unit.js";

export type DateFields = [year: number, month: number, day: number];
export type TimeFields = [hour: number, minute: number, second: number, nano: number];
export type SecondsAndNanos = [seconds: bigint, nanos: number];

const MAX_YEAR = 999_999_999;
const NANOS = 1_000_000_000n;
/** The calendar repeats every 400 years, which brings any year within the range of a Date. */
const DAYS_PER_CYCLE = 146_097;
const MS_PER_DAY = 86_400_000;

const inRange = (value: number, min: number, max: number): boolean => value >= min && value <= max;
const pad = (value: number | bigint, digits = 2): string => String(value).padStart(digits, "0");
/** For the digits after a second's point. */
export const nanosOf = (fraction = ""): number => (fraction === "" ? 0 : Number(fraction.padEnd(9, "0")));

const ZERO = 0x30;
const DASH = 0x2d;
const COLON = 0x3a;
const T = 0x54;
/** The code units of the two digits of each number below 100. */
const TENS = Uint8Array.from({ length: 100 }, (_, value) => ZERO + Math.floor(value / 10));
const ONES = Uint8Array.from({ length: 100 }, (_, value) => ZERO + (value % 10));
const tens = (value: number): number => TENS[value] as number;
const ones = (value: number): number => ONES[value] as number;

/** The number that two digits spell. For anything else it is so far below zero that no field is valid with it. */
function twoDigits(text: string, at: number): number {
  const high = codeUnit(text, at) - ZERO;
  const low = codeUnit(text, at + 1) - ZERO;
  return high >= 0 && high <= 9 && low >= 0 && low <= 9 ? 10 * high + low : -10_000;
}

const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

export function isDate(year: number, month: number, day: number): boolean {
  const days = month === 2 ? (isLeap(year) ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  return inRange(year, -MAX_YEAR, MAX_YEAR) && inRange(month, 1, 12) && inRange(day, 1, days);
}

export function isTime(hour: number, minute: number, second: number, nano: number): boolean {
  return inRange(hour, 0, 23) && inRange(minute, 0, 59) && inRange(second, 0, 59) && inRange(nano, 0, 999_999_999);
}

function spellDate(year: number, month: number, day: number): string {
  return `${year < 0 ? "-" : year > 9999 ? "+" : ""}${pad(Math.abs(year), 4)}-${pad(month)}-${pad(day)}`;
}

export function formatDate([year, month, day]: DateFields): string | undefined {
  return isDate(year, month, day) ? spellDate(year, month, day) : undefined;
}

export function parseDate(text: string): DateFields | undefined {
  if (text.length === 10) return plainDate(text);
  const match = /^([+-]\d{4,9})-(\d\d)-(\d\d)$/.exec(text);
  const fields: DateFields = [Number(match?.[1]), Number(match?.[2]), Number(match?.[3])];
  return isDate(...fields) ? fields : undefined;
}

/** The `yyyy-MM-dd` that a text of at least that length begins with. */
function plainDate(text: string): DateFields | undefined {
  const year = 100 * twoDigits(text, 0) + twoDigits(text, 2);
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  const isValid = codeUnit(text, 4) === DASH && codeUnit(text, 7) === DASH && year >= 0 && isDate(year, month, day);
  return isValid ? [year, month, day] : undefined;
}

export function dateOfEpochDay(epochDay: number): DateFields {
  const cycles = Math.floor(epochDay / DAYS_PER_CYCLE);
  const date = new Date((epochDay - cycles * DAYS_PER_CYCLE) * MS_PER_DAY);
  return [date.getUTCFullYear() + 400 * cycles, date.getUTCMonth() + 1, date.getUTCDate()];
}

export function epochDayOf([year, month, day]: DateFields): number {
  const cycles = Math.floor((year - 2000) / 400);
  return Date.UTC(year - 400 * cycles, month - 1, day) / MS_PER_DAY + cycles * DAYS_PER_CYCLE;
}

/** Always with seconds, as RFC 3339 requires, and with 0, 3, 6 or 9 decimals. */
export function formatTime([hour, minute, second, nano]: TimeFields): string | undefined {
  if (!isTime(hour, minute, second, nano)) return undefined;
  return `${pad(hour)}:${pad(minute)}:${pad(second)}${fractionOf(nano)}`;
}

function fractionOf(nano: number): string {
  if (nano === 0) return "";
  if (nano % 1_000_000 === 0) return `.${pad(nano / 1_000_000, 3)}`;
  return nano % 1000 === 0 ? `.${pad(nano / 1000, 6)}` : `.${pad(nano, 9)}`;
}

/** Reads `HH:mm`, `HH:mm:ss` or that with up to nine decimals, from `from` to the end. */
function timeFrom(text: string, from: number): TimeFields | undefined {
  const length = lengthOf(text) - from;
  if (!(length === 5 || length === 8 || inRange(length, 10, 18)) || codeUnit(text, from + 2) !== COLON)
    return undefined;
  if ((length > 5 && codeUnit(text, from + 5) !== COLON) || (length > 8 && text[from + 8] !== ".")) return undefined;
  const hour = twoDigits(text, from);
  const minute = twoDigits(text, from + 3);
  const second = length > 5 ? twoDigits(text, from + 6) : 0;
  let nano = 0;
  for (let at = 9; length > 8 && at < 18; at++) {
    const digit = at < length ? codeUnit(text, from + at) - ZERO : 0;
    if (!inRange(digit, 0, 9)) return undefined;
    nano = 10 * nano + digit;
  }
  return isTime(hour, minute, second, nano) ? [hour, minute, second, nano] : undefined;
}

export function parseTime(text: string): TimeFields | undefined {
  return timeFrom(text, 0);
}

export function formatDateTime(date: DateFields, time: TimeFields): string | undefined {
  const { 0: year, 1: month, 2: day } = date;
  const { 0: hour, 1: minute, 2: second, 3: nano } = time;
  if (!isDate(year, month, day) || !isTime(hour, minute, second, nano)) return undefined;
  if (!inRange(year, 0, 9999)) return `${formatDate(date)}T${formatTime(time)}`;
  const century = (year / 100) | 0;
  const rest = year - 100 * century;
  // One call makes one flat string, where joining the parts would make a dozen.
  // biome-ignore format: a line for the date and a line for the time
  const text = String.fromCharCode(
    tens(century), ones(century), tens(rest), ones(rest), DASH, tens(month), ones(month), DASH, tens(day), ones(day),
    T, tens(hour), ones(hour), COLON, tens(minute), ones(minute), COLON, tens(second), ones(second),
  );
  return nano === 0 ? text : text + fractionOf(nano);
}

export function parseDateTime(text: string): [DateFields, TimeFields] | undefined {
  const at = lengthOf(text) > 10 && codeUnit(text, 10) === T ? 10 : text.indexOf("T");
  if (at < 10) return undefined;
  const date = at === 10 ? plainDate(text) : parseDate(text.slice(0, at));
  const time = timeFrom(text, at + 1);
  return date && time && [date, time];
}

export function timeOfNanoOfDay(nanoOfDay: number): TimeFields {
  const seconds = Math.floor(nanoOfDay / 1e9);
  return [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60, nanoOfDay % 1e9];
}

export function formatOffset([seconds]: [number]): string | undefined {
  const size = Math.abs(seconds);
  if (!(size <= 18 * 3600)) return undefined;
  const text = `${seconds < 0 ? "-" : "+"}${formatTime(timeOfNanoOfDay(size * 1e9))}`;
  return size === 0 ? "Z" : size % 60 === 0 ? text.slice(0, -3) : text;
}

export function parseOffset(text: string): [seconds: number] | undefined {
  if (text === "Z") return [0];
  const match = /^([+-])(\d\d)(?::?([0-5]\d)(?::?([0-5]\d))?)?$/.exec(text);
  const size = Number(match?.[2]) * 3600 + Number(match?.[3] ?? 0) * 60 + Number(match?.[4] ?? 0);
  return size <= 18 * 3600 ? [match?.[1] === "-" ? -size : size] : undefined;
}

export function splitDateTime(text: string): [date: string, time: string] | undefined {
  const at = text.indexOf("T");
  return parseDateTime(text) && [text.slice(0, at), text.slice(at + 1)];
}

/** Splits what ends with an offset, if `parse` accepts the rest. */
export function splitOffset(text: string, parse: (local: string) => unknown): [string, string] | undefined {
  const at = Math.max(text.lastIndexOf("Z"), text.lastIndexOf("+"), text.lastIndexOf("-"));
  const parts: [string, string] = [text.slice(0, at), text.slice(at)];
  return at > 0 && parse(parts[0]) && parseOffset(parts[1]) ? parts : undefined;
}

export function formatInstant([seconds, nanos]: SecondsAndNanos): string | undefined {
  if (seconds === undefined || !inRange(nanos, 0, 999_999_999)) return undefined;
  const secondOfDay = ((seconds % 86_400n) + 86_400n) % 86_400n;
  const date = dateOfEpochDay(Number((seconds - secondOfDay) / 86_400n));
  const time = formatTime(timeOfNanoOfDay(Number(secondOfDay) * 1e9 + nanos));
  // Instant reaches one year further than LocalDate.
  return Math.abs(date[0]) <= MAX_YEAR + 1 ? `${spellDate(...date)}T${time}Z` : undefined;
}

export function parseInstant(text: string): SecondsAndNanos | undefined {
  const [, year, rest] = /^([+-]\d{4,10}|\d{4})(-.*)$/.exec(text) ?? [];
  if (!(Math.abs(Number(year)) <= MAX_YEAR + 1)) return undefined;
  const cycles = Math.floor(Number(year) / 400);
  const [local = "", offset = ""] = splitOffset(`${pad(Number(year) - 400 * cycles, 4)}${rest}`, splitDateTime) ?? [];
  const [dateText = "", timeText = ""] = local.split("T");
  const [date, time, shift] = [parseDate(dateText), parseTime(timeText), parseOffset(offset)];
  if (!date || !time || !shift) return undefined;
  const secondOfDay = time[0] * 3600 + time[1] * 60 + time[2] - shift[0];
  return [BigInt(epochDayOf(date) + cycles * DAYS_PER_CYCLE) * 86_400n + BigInt(secondOfDay), time[3]];
}

/** As `Duration.toString`: `PT8H6M12.345S`, with a sign on each part. */
export function formatDuration([seconds, nanos]: SecondsAndNanos): string | undefined {
  if (seconds === undefined || !inRange(nanos, 0, 999_999_999)) return undefined;
  const total = seconds * NANOS + BigInt(nanos);
  const sign = total < 0n ? "-" : "";
  const size = total < 0n ? -total : total;
  const whole = size / NANOS;
  const fraction = `.${pad(size % NANOS, 9)}`.replace(/\.?0*$/, "");
  const parts = [`${whole / 3600n}H`, `${(whole / 60n) % 60n}M`, `${whole % 60n}${fraction}S`];
  const present = parts.filter((part) => !/^0[HMS]/.test(part)).map((part) => sign + part);
  return `PT${present.join("") || "0S"}`;
}

const DURATION =
  /^([+-]?)P(?=.)(?:([+-]?\d{1,19})D)?(?:T(?=.)(?:([+-]?\d{1,19})H)?(?:([+-]?\d{1,19})M)?(?:([+-]?)(\d{1,19})(?:[.,](\d{1,9}))?S)?)?$/;

export function parseDuration(text: string): SecondsAndNanos | undefined {
  const match = DURATION.exec(text);
  if (match === null) return undefined;
  const [, sign, days = 0, hours = 0, minutes = 0, secondsSign, seconds = 0, fraction] = match;
  const small = BigInt(seconds) * NANOS + BigInt(nanosOf(fraction));
  const large = ((BigInt(days) * 24n + BigInt(hours)) * 60n + BigInt(minutes)) * 60n * NANOS;
  const total = (sign === "-" ? -1n : 1n) * (secondsSign === "-" ? large - small : large + small);
  const nanos = ((total % NANOS) + NANOS) % NANOS;
  const whole = (total - nanos) / NANOS;
  return BigInt.asIntN(64, whole) === whole ? [whole, Number(nanos)] : undefined;
}

export function formatPeriod([years, months, days]: DateFields): string | undefined {
  if (Number.isNaN(years + months + days)) return undefined;
  return `P${[`${years}Y`, `${months}M`, `${days}D`].filter((part) => !part.startsWith("0")).join("") || "0D"}`;
}

export function parsePeriod(text: string): DateFields | undefined {
  const match = /^([+-]?)P(?=.)(?:([+-]?\d+)Y)?(?:([+-]?\d+)M)?(?:([+-]?\d+)W)?(?:([+-]?\d+)D)?$/.exec(text);
  if (match === null) return undefined;
  const part = (group: number): number => (match[1] === "-" ? -1 : 1) * Number(match[group] ?? 0);
  const fields: DateFields = [part(2), part(3), 7 * part(4) + part(5)];
  return fields.every((field) => (field | 0) === field) ? fields : undefined;
}
