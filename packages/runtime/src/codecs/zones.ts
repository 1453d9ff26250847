import { parseOffset } from "./iso-8601.js";

const MAX_KNOWN_ZONES = 1024;

/** Java turns a zone that it does not know into null, so names are checked against this process's zones. */
export function zoneChecker(): (zone: string) => boolean {
  const known = new Set<string>();
  return (zone) => {
    if (known.has(zone) || parseOffset(zone.replace(/^(?:UTC?|GMT)(?=[+-])/, "")) || zone === "UT") return true;
    try {
      const canonical = new Intl.DateTimeFormat("en", { timeZone: zone }).resolvedOptions().timeZone;
      // Intl ignores case, and Java does not.
      if (canonical !== zone && canonical.toLowerCase() === zone.toLowerCase()) return false;
    } catch {
      return /^(?:UTC?|GMT)[+-]\d$/.test(zone);
    }
    if (known.size < MAX_KNOWN_ZONES) known.add(zone);
    return true;
  };
}
