/** JSONB sends a time's zone without its offset, which has to be looked up here. */
import * as iso from "../../iso-8601.js";

const MAX_CLOCKS = 1024;
const MS_PER_DAY = 86_400_000;

/** The offset of a zone that has only one, such as `+08:00` or `GMT+8`, in seconds. */
export function fixedOffsetOf(zone: string): number | undefined {
  if (/^(?:UTC?|GMT)$/.test(zone)) return 0;
  return iso.parseOffset(zone.replace(/^(?:UTC?|GMT)(?=[+-])/, "").replace(/^([+-])(\d)$/, "$10$2"))?.[0];
}

export class Zones {
  readonly #clocks = new Map<string, Intl.DateTimeFormat>();

  /** Whether both this process and Java know the name. Intl ignores case, and Java does not. */
  has(zone: string): boolean {
    return fixedOffsetOf(zone) !== undefined || this.#clockOf(zone) !== undefined;
  }

  /** In seconds. Of an hour that is repeated, Java takes the first. Undefined for a zone that is not known. */
  offsetAt(zone: string, date: iso.DateFields, [hour, minute, second]: iso.TimeFields): number | undefined {
    const fixed = fixedOffsetOf(zone);
    const clock = fixed === undefined ? this.#clockOf(zone) : undefined;
    if (clock === undefined) return fixed;
    const local =
      new Date(0).setUTCFullYear(date[0], date[1] - 1, date[2]) + ((hour * 60 + minute) * 60 + second) * 1000;
    if (!(Math.abs(local) < 8e15)) return undefined;
    const at = (epochMs: number): number =>
      fixedOffsetOf(clock.format(epochMs).replace(/.* /, "").replace("−", "-")) ?? 0;
    const [before, after] = [at(local - MS_PER_DAY), at(local + MS_PER_DAY)];
    return before === after || at(local - before * 1000) === before ? before : after;
  }

  #clockOf(zone: string): Intl.DateTimeFormat | undefined {
    let clock = this.#clocks.get(zone);
    if (clock !== undefined) return clock;
    try {
      clock = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
    } catch {
      return undefined;
    }
    const canonical = clock.resolvedOptions().timeZone;
    if (canonical !== zone && canonical.toLowerCase() === zone.toLowerCase()) return undefined;
    if (this.#clocks.size >= MAX_CLOCKS) this.#clocks.clear();
    this.#clocks.set(zone, clock);
    return clock;
  }
}
