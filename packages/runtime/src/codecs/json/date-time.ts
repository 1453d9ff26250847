/**
 * Dates and times as fastjson2 writes and reads them. A text without an offset is in the local time
 * zone, as it is in the JVM's default zone for Java.
 */

import { isDate } from "../../v8/realms.js";
import * as iso from "../iso-8601.js";
import { mismatch } from "./json-error.js";

const DATE = String.raw`([+-]?\d{4,6})[-/](\d\d?)[-/](\d\d?)`;
const TIME = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?`;
const ZONE = String.raw`(Z|[+-]\d\d(?::?\d\d(?::\d\d)?)?)?(?:\[([\w/+:-]{1,64})\])?`;
const DATE_TIME = new RegExp(`^(?:${DATE}(?:[T ]|$))?(?:${TIME})? ?${ZONE}$`);

/** A wall clock's reading, and what is known of its zone. */
export class DateTime {
  /** The reading to the second, as if it were in UTC. */
  readonly #wall: Date;
  readonly #nanos: number;
  readonly #offsetSeconds: number | undefined;
  readonly zoneId: string | undefined;

  private constructor(wall: Date, nanos: number, offsetSeconds?: number, zoneId?: string) {
    this.#wall = wall;
    this.#nanos = nanos;
    this.#offsetSeconds = offsetSeconds;
    this.zoneId = zoneId;
  }

  /** Reads a text, a Date or milliseconds since 1970. A time alone passes only with `timeOnly`. */
  static from(value: unknown, timeOnly = false): DateTime {
    const isMillis = typeof value === "number" || typeof value === "bigint" || /^-?\d{9,16}$/.test(textOf(value));
    const date = isMillis ? new Date(Number(value)) : value;
    const result = isDate(date) ? DateTime.#ofDate(date) : DateTime.#parse(textOf(value), timeOnly);
    if (result === undefined) throw mismatch(timeOnly ? "a time" : "a date", value);
    return result;
  }

  static #ofDate(date: Date): DateTime | undefined {
    const wall = wallClock(date.getFullYear(), date.getMonth() + 1, date.getDate());
    wall.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds());
    if (Number.isNaN(wall.getTime())) return undefined;
    const millis = date.getMilliseconds();
    return new DateTime(wall, millis * 1e6, (wall.getTime() + millis - date.getTime()) / 1000);
  }

  static #parse(text: string, timeOnly: boolean): DateTime | undefined {
    const [, year, month = 1, day = 1, hour, minute = 0, second = 0, fraction = "", offset, zoneId] =
      DATE_TIME.exec(text) ?? [];
    if (year === undefined && !(timeOnly && hour !== undefined)) return undefined;
    const wall = wallClock(Number(year ?? 1970), Number(month), Number(day));
    wall.setUTCHours(Number(hour ?? 0), Number(minute), Number(second));
    const rolledOver = wall.getUTCMonth() + 1 !== Number(month) || wall.getUTCDate() !== Number(day);
    if (rolledOver || Number(minute) > 59 || Number(second) > 59) return undefined;
    let offsetSeconds = offset === undefined ? undefined : parseOffset(offset);
    if (offsetSeconds === undefined && zoneId !== undefined) offsetSeconds = offsetIn(zoneId, wall.getTime());
    if (offsetSeconds !== undefined && !(Math.abs(offsetSeconds) <= 18 * 3600)) return undefined;
    return new DateTime(wall, Number(fraction.padEnd(9, "0")), offsetSeconds, zoneId);
  }

  /** `2024-02-29` */
  get date(): string {
    return iso.formatDate(this.#dateFields()) as string;
  }

  /** `09:30:00`, with a fraction of three, six or nine digits if there is one. */
  get time(): string {
    return iso.formatTime(this.#timeFields()) as string;
  }

  /** `2024-02-29T09:30:00` */
  get local(): string {
    return iso.formatDateTime(this.#dateFields(), this.#timeFields()) as string;
  }

  /** `Z` or `+08:00` */
  get offset(): string {
    const seconds = this.#offsetSeconds ?? (this.#wall.getTime() - this.#epochSecond().getTime()) / 1000;
    return iso.formatOffset([seconds]) as string;
  }

  /** The same moment on a clock in UTC. */
  toUtc(): DateTime {
    return new DateTime(this.#epochSecond(), this.#nanos, 0);
  }

  toDate(): Date {
    return new Date(this.#epochSecond().getTime() + Math.floor(this.#nanos / 1e6));
  }

  #dateFields(): iso.DateFields {
    return [this.#wall.getUTCFullYear(), this.#wall.getUTCMonth() + 1, this.#wall.getUTCDate()];
  }

  #timeFields(): iso.TimeFields {
    return [this.#wall.getUTCHours(), this.#wall.getUTCMinutes(), this.#wall.getUTCSeconds(), this.#nanos];
  }

  #epochSecond(): Date {
    const wall = this.#wall;
    const date = new Date(wall.getTime() - (this.#offsetSeconds ?? 0) * 1000);
    if (this.#offsetSeconds === undefined) {
      date.setFullYear(wall.getUTCFullYear(), wall.getUTCMonth(), wall.getUTCDate());
      date.setHours(wall.getUTCHours(), wall.getUTCMinutes(), wall.getUTCSeconds());
    }
    if (Number.isNaN(date.getTime())) throw mismatch("a date within the range of Date", this.date);
    return date;
  }
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

/** `Date.UTC` would read the years up to 99 as 19xx. */
function wallClock(year: number, month: number, day: number): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date;
}

function parseOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
  return (text.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** Building a format costs far more than a zone's name takes to send. */
const zoneFormats = new Map<string, Intl.DateTimeFormat>();

/** A zone's offset at a wall-clock reading, the earlier one in an overlap; NaN for an unknown zone. */
function offsetIn(zoneId: string, wallMs: number): number {
  if (/^(?:UTC?|GMT)?[+-][\d:]+$/.test(zoneId)) return parseOffset(zoneId.replace(/^[A-Z]+/, ""));
  try {
    // Only names that exist get this far, and in one spelling, so the cache is bounded.
    const timeZone = zoneId.toLowerCase();
    const format =
      zoneFormats.get(timeZone) ?? new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    zoneFormats.set(timeZone, format);
    const at = (ms: number): number => parseOffset(format.format(ms).split("GMT")[1] ?? "");
    const before = at(wallMs - 86_400_000);
    return at(wallMs - before * 1000);
  } catch {
    return Number.NaN;
  }
}
