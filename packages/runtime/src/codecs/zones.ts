/** The time zones that both Java and this process know. JSONB sends a zone without its offset, which is looked up here. */
import type { Budget } from "./expansion.js";
import * as iso from "./iso-8601.js";

const MS_PER_DAY = 86_400_000;
/** The furthest from 1970 that a Date reaches. */
export const MAX_MS = 8.64e15;
const MAX_NAME_LENGTH = 64;
const MAX_REMEMBERED = 32_768;
/** Asking Intl for an offset takes as long as reading this many bytes. */
const LOOKUP_COST = 128;

interface Clock {
  readonly canonical: string;
  readonly format: Intl.DateTimeFormat;
}

/** By the name in lower case. Only zones that exist get here, so it is bounded. */
const clocks = new Map<string, Clock>();
/** By zone and moment. */
const offsets = new Map<string, number>();

/** Java turns a zone that it does not know into null, so names are checked before they are sent. */
export function isZone(zone: string): boolean {
  return fixedOffsetOf(zone) !== undefined || clockOf(zone) !== undefined;
}

/** The name that Java knows for a zone that is spelled in any letter case. */
export function canonicalZone(zone: string): string | undefined {
  return clockInAnyCase(zone)?.canonical;
}

/** In seconds. Of an hour that is repeated, Java takes the first. Undefined for a zone that is not known. */
export function offsetAt(
  zone: string,
  date: iso.DateFields,
  time: iso.TimeFields,
  budget?: Budget,
): number | undefined {
  const fixed = fixedOffsetOf(zone);
  const clock = fixed === undefined ? clockOf(zone) : undefined;
  if (clock === undefined) return fixed;
  const midnight = new Date(0).setUTCFullYear(date[0], date[1] - 1, date[2]);
  if (!(Math.abs(midnight) <= MAX_MS - 2 * MS_PER_DAY)) return undefined;
  const at = (epochMs: number): number => {
    const key = `${clock.canonical} ${epochMs / 1000}`;
    let offset = offsets.get(key);
    if (offset === undefined) {
      budget?.spend(LOOKUP_COST);
      offset = fixedOffsetOf(clock.format.format(epochMs).replace(/.* /, "").replace("−", "-")) ?? 0;
      if (offsets.size >= MAX_REMEMBERED) offsets.clear();
      offsets.set(key, offset);
    }
    return offset;
  };
  const before = at(midnight - MS_PER_DAY);
  const after = at(midnight + 2 * MS_PER_DAY);
  const local = midnight + ((time[0] * 60 + time[1]) * 60 + time[2]) * 1000;
  return before === after || at(local - before * 1000) === before ? before : after;
}

/** The offset of a zone that has only one, such as `+08:00` or `GMT+8`, in seconds. */
function fixedOffsetOf(zone: string): number | undefined {
  const rest = /^(?:UTC?|GMT)?([+-].*)?$|^Z$/.exec(zone);
  if (rest === null || zone === "") return undefined;
  return rest[1] === undefined ? 0 : iso.parseOffset(rest[1].replace(/^([+-])(\d)$/, "$10$2"))?.[0];
}

/** Intl ignores case, and Java does not. */
function clockOf(zone: string): Clock | undefined {
  const clock = clockInAnyCase(zone);
  return clock?.canonical !== zone && clock?.canonical.toLowerCase() === zone.toLowerCase() ? undefined : clock;
}

function clockInAnyCase(zone: string): Clock | undefined {
  if (zone.length > MAX_NAME_LENGTH) return undefined;
  const key = zone.toLowerCase();
  let clock = clocks.get(key);
  try {
    if (clock === undefined) {
      const format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
      clock = { canonical: format.resolvedOptions().timeZone, format };
      clocks.set(key, clock);
    }
  } catch {
    return undefined;
  }
  return clock;
}
