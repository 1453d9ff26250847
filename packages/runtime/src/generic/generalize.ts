import { ensureOrigin, originOf } from "../codecs/origin.js";
import { hasProperties, type Properties } from "../codecs/properties.js";
import type { Limits } from "../core/limits.js";
import type { Schema } from "../schema/schema.js";
import { setEntry } from "../v8/key-collisions.js";
import { isDate, isMap, isUint8Array } from "../v8/realms.js";
import { setProperty } from "../v8/set-property.js";
import { constantOf, entriesOf, isTagged, propertiesOf, Walk } from "./untyped.js";

const AS_TEXT = /^java\.time\.Local(?:Date|Time|DateTime)$/;
/** Java leaves arrays of these as they are. */
const PLAIN_ARRAY = /^\[(?:boolean|short|int|long|float|double|string|date|java\.(?:lang|math)\.\w+)$/;

/**
 * Replaces the API's classes in an untyped value by maps and names, so that a caller needs none of them.
 * With `getters` the maps are those of Java's `PojoUtils.generalize`, which have a `class`; with `fields`, Gson's.
 */
export function generalize(root: unknown, schema: Schema, limits: Limits, naming: "getters" | "fields"): unknown {
  const walk = new Walk(limits);

  function convert(value: unknown): unknown {
    if (isTagged(value)) return AS_TEXT.test(value.$class) ? value.$ : value;
    if (typeof value !== "object" || value === null || isDate(value) || isUint8Array(value)) return value;
    return walk.visit(value, (begin) => {
      const type = originOf(value)?.type;
      if (Array.isArray(value)) {
        if (PLAIN_ARRAY.test(type ?? "")) return value;
        const list = begin<unknown[]>([]);
        if (type?.startsWith("[")) ensureOrigin(list).type = "[object";
        else if (type?.endsWith("Set")) ensureOrigin(list).type = "java.util.HashSet";
        for (const [, item] of entriesOf(value)) list.push(convert(item));
        return list;
      }
      if (isMap(value)) {
        const map = begin(new Map());
        for (const [key, item] of entriesOf(value)) setEntry(map, convert(key), convert(item));
        return map;
      }
      return constantOf(value as Properties, schema) ?? fill(begin({}), value as Properties);
    });
  }

  function fill(map: Properties, source: Properties): Properties {
    const isObject = source.$class !== undefined;
    if (isObject && naming === "getters") map.class = source.$class;
    if (!hasProperties(source)) map.message = (source as Error).message;
    for (const [key, item] of naming === "getters" ? propertiesOf(source, schema) : entriesOf(source)) {
      if (item !== null || naming === "getters") setProperty(map, key as string, convert(item));
    }
    return map;
  }

  return convert(root);
}
