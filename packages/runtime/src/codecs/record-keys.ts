import { setEntry } from "../v8/key-collisions.js";
import { isMap } from "../v8/realms.js";
import { setProperty } from "../v8/set-property.js";
import { ensureOrigin, originOf } from "./origin.js";
import type { Properties } from "./properties.js";

export type AnyMap = Map<unknown, unknown> | Properties;

/**
 * The map that can take `key`. A Record holds a null key as `"null"` and remembers that, so that its other entries
 * stay where a caller looks for them. It gives way to a Map for any other key that is no string, and if it has both.
 */
export function mapForKey(map: AnyMap, key: unknown): AnyMap {
  if ((typeof key === "string" && key !== "null") || isMap(map)) return map;
  const hasNull = originOf(map)?.nullKey === true;
  if (key === "null" && !hasNull) return map;
  if (key === null && (hasNull || !Object.hasOwn(map, "null"))) {
    ensureOrigin(map).nullKey = true;
    return map;
  }
  return new Map(Object.entries(map).map(([name, value]) => [sentKey(map, name), value]));
}

/** `map` is what `mapForKey` gave for this key. */
export function putEntry(map: AnyMap, key: unknown, value: unknown): void {
  if (isMap(map)) setEntry(map, key, value);
  else setProperty(map, (key as string | null) ?? "null", value);
}

/** The key that a Record's property travels as. */
export function sentKey(record: Properties, property: string): string | null {
  return property === "null" && originOf(record)?.nullKey ? null : property;
}
