/**
 * Dates and times as fastjson2 writes and reads them. A text without an offset is in the local time
 * zone, as it is in the JVM's default zone for Java.
 */

import { isDate } from "../../v8/realms.js";
import type { Budget } from "../expansion.js";
import * as iso from "../iso-8601.js";
import { canonicalZone, MAX_MS, offsetAt } from "../zones.js";
import { ZONE_LOOKUP_COST } from "./json-cost.js";
import { mismatch } from "./json-error.js";

const DATE = String.raw`([+-]?\d{4,6})[-/](\d\d?)[-/](\d\d?)`;
const TIME = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?`;
const ZONE = String.raw`(Z|[+-]\d\d(?::?\d\d(?::\d\d)?)?)?(?:\[([\w/+:-]{1,64})\])?`;
const DATE_TIME = new RegExp(`^(?:${DATE}(?:[T ]|$))?(?:${TIME})? ?${ZONE}$`);

/** Like `DateTime.from`, for a moment. One that comes as milliseconds needs no clock or zone. */
export function dateFrom(value: unknown, timeOnly: boolean, budget?: Budget): Date {
  const isMillis = typeof value === "number" && Math.abs(value) <= MAX_MS;
  return isMillis ? new Date(value) : DateTime.from(value, timeOnly, budget).toDate();
}

/** A wall clock's reading, and what is known of its zone. */
export class DateTime {
  readonly #date: iso.DateFields;
  readonly #time: iso.TimeFields;
  /** The reading to the second, as if it were in UTC. */
  readonly #wallMs: number;
  #offsetSeconds: number | undefined;
  readonly zoneId: string | undefined;

  private constructor(date: iso.DateFields, time: iso.TimeFields, zoneId?: string) {
    this.#date = date;
    this.#time = time;
    this.#wallMs = (((iso.epochDayOf(date) * 24 + time[0]) * 60 + time[1]) * 60 + time[2]) * 1000;
    this.zoneId = zoneId;
  }

  /** Reads a text, a Date or milliseconds since 1970. A time alone passes only with `timeOnly`. `budget` pays for zones. */
  static from(value: unknown, timeOnly = false, budget?: Budget): DateTime {
    const isMillis = typeof value === "number" || typeof value === "bigint" || /^-?\d{9,16}$/.test(textOf(value));
    const date = isMillis ? new Date(Number(value)) : value;
    const result = isDate(date) ? DateTime.#ofDate(date) : DateTime.#parse(textOf(value), timeOnly, budget);
    if (result !== undefined && Math.abs(result.#wallMs) <= MAX_MS) return result;
    throw mismatch(timeOnly ? "a time" : "a date", value);
  }

  static #ofDate(date: Date): DateTime {
    const millis = date.getMilliseconds();
    const result = new DateTime(
      [date.getFullYear(), date.getMonth() + 1, date.getDate()],
      [date.getHours(), date.getMinutes(), date.getSeconds(), millis * 1e6],
    );
    result.#offsetSeconds = (result.#wallMs + millis - date.getTime()) / 1000;
    return result;
  }

  static #parse(text: string, timeOnly: boolean, budget: Budget | undefined): DateTime | undefined {
    const [, year, month = 1, day = 1, hour, minute = 0, second = 0, fraction, offset, zoneId] =
      DATE_TIME.exec(text) ?? [];
    if (year === undefined && !(timeOnly && hour !== undefined)) return undefined;
    const date: iso.DateFields = [Number(year ?? 1970), Number(month), Number(day)];
    const time: iso.TimeFields = [Number(hour ?? 0), Number(minute), Number(second), iso.nanosOf(fraction)];
    if (!iso.isDate(...date) || !iso.isTime(...time)) return undefined;
    const result = new DateTime(date, time, zoneId);
    if (offset !== undefined) result.#offsetSeconds = parseOffset(offset);
    else if (zoneId !== undefined) result.#offsetSeconds = offsetIn(zoneId, date, time, budget);
    return Math.abs(result.#offsetSeconds ?? 0) <= 18 * 3600 ? result : undefined;
  }

  /** `2024-02-29` */
  get date(): string {
    return iso.formatDate(this.#date) as string;
  }

  /** `09:30:00`, with a fraction of three, six or nine digits if there is one. */
  get time(): string {
    return iso.formatTime(this.#time) as string;
  }

  /** `2024-02-29T09:30:00` */
  get local(): string {
    return iso.formatDateTime(this.#date, this.#time) as string;
  }

  /** `Z` or `+08:00` */
  get offset(): string {
    return iso.formatOffset([this.#offsetSeconds ?? (this.#wallMs - this.#epochMs()) / 1000]) as string;
  }

  /** The same moment on a clock in UTC. */
  toUtc(): DateTime {
    const utc = new Date(this.#epochMs());
    const result = new DateTime(
      [utc.getUTCFullYear(), utc.getUTCMonth() + 1, utc.getUTCDate()],
      [utc.getUTCHours(), utc.getUTCMinutes(), utc.getUTCSeconds(), this.#time[3]],
    );
    result.#offsetSeconds = 0;
    return result;
  }

  toDate(): Date {
    return new Date(this.#epochMs() + Math.floor(this.#time[3] / 1e6));
  }

  /** To the second. */
  #epochMs(): number {
    const offset = this.#offsetSeconds;
    const epochMs = offset === undefined ? this.#inLocalZone() : this.#wallMs - offset * 1000;
    if (!(Math.abs(epochMs) <= MAX_MS)) throw mismatch("a date within the range of Date", this.date);
    return epochMs;
  }

  /** The constructor of Date would read the years up to 99 as 19xx. */
  #inLocalZone(): number {
    const [year, month, day] = this.#date;
    const [hour, minute, second] = this.#time;
    const date = new Date(this.#wallMs);
    date.setFullYear(year, month - 1, day);
    return date.setHours(hour, minute, second);
  }
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function parseOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
  return (text.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** A zone's offset at a wall-clock reading, the earlier one in an overlap; NaN for an unknown zone. */
function offsetIn(zoneId: string, date: iso.DateFields, time: iso.TimeFields, budget: Budget | undefined): number {
  if (/^(?:UTC?|GMT)?[+-][\d:]+$/.test(zoneId)) return parseOffset(zoneId.replace(/^[A-Z]+/, ""));
  const zone = canonicalZone(zoneId);
  const lookups = { spend: () => budget?.spend(ZONE_LOOKUP_COST) };
  return (zone === undefined ? undefined : offsetAt(zone, date, time, lookups)) ?? Number.NaN;
}
