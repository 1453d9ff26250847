/** Maven's order of versions, and its ranges. */

type Item = bigint | string;

/** The empty one is the release. Any other word comes after these, in the order of the alphabet. */
const QUALIFIERS = ["alpha", "beta", "milestone", "rc", "snapshot", "", "sp"];
const ALIASES = new Map(Object.entries({ cr: "rc", ga: "", final: "", release: "" }));
const INITIALS = new Map(Object.entries({ a: "alpha", b: "beta", m: "milestone" }));

export function compareVersions(left: string, right: string): number {
  const [a, b] = [itemsOf(left), itemsOf(right)];
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const order = compareItems(a[index] ?? "", b[index] ?? "");
    if (order !== 0) return order;
  }
  return 0;
}

export function isRange(version: string): boolean {
  return /^[[(]/.test(version);
}

/** For `[1.0,2.0)`, `[1.5]`, or several such with commas between them. */
export function inRange(version: string, range: string): boolean {
  return [...range.matchAll(/([[(])([^\])]*)([\])])/g)].some(([, open, bounds = "", close]) => {
    const [lower = "", upper = lower] = bounds.split(",").map((bound) => bound.trim());
    const isAbove = lower === "" || compareVersions(version, lower) >= (open === "[" ? 0 : 1);
    return isAbove && (upper === "" || compareVersions(version, upper) <= (close === "]" ? 0 : -1));
  });
}

/** Without the zeros before a qualifier or at the end, so that `1.0-rc1` equals `1-rc1`. */
function itemsOf(version: string): Item[] {
  const items: Item[] = [];
  for (const [text, digit] of version.toLowerCase().matchAll(/\d+|[^\d._-]+(?=(\d)?)/g)) {
    if (/^\d/.test(text)) items.push(BigInt(text));
    else {
      while (items.length > 1 && items.at(-1) === 0n) items.pop();
      items.push((digit && INITIALS.get(text)) || (ALIASES.get(text) ?? text));
    }
  }
  while (items.length > 1 && items.at(-1) === 0n) items.pop();
  return items;
}

function compareItems(a: Item, b: Item): number {
  if (typeof a !== typeof b) return typeof a === "bigint" ? 1 : -1;
  const rank = (item: Item): Item =>
    typeof item === "bigint" ? item : QUALIFIERS.includes(item) ? String(QUALIFIERS.indexOf(item)) : `9${item}`;
  return rank(a) < rank(b) ? -1 : rank(a) > rank(b) ? 1 : 0;
}
