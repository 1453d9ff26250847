/** JSON for values with no declared type. Numbers keep all their digits both ways. */

import { tooDeep, tooLarge } from "../codecs/json/json-error.js";
import { JsonReader } from "../codecs/json/json-reader.js";
import { scalarReader } from "../codecs/json/scalar-readers.js";
import { hasProperties } from "../codecs/properties.js";
import type { Limits } from "../core/limits.js";
import { Schema } from "../schema/schema.js";
import { isDate, isUint8Array } from "../v8/realms.js";
import { entriesOf, isTagged } from "./untyped.js";

export function fromJsonText(text: string, limits: Limits): unknown {
  const schema = new Schema({});
  return new JsonReader(schema, limits).parse(text, schema.resolve("Object"));
}

/** Dates are ISO 8601 and bytes are signed numbers, which Gson reads. `indent` is one level of indentation. */
export function toJsonText(root: unknown, limits: Limits, indent = ""): string {
  // Shared parts are written each time, so a small graph can make a huge text.
  let room = limits.payloadBytes;
  const spend = (text: string): string => {
    room -= text.length;
    if (room < 0) throw tooLarge(limits.payloadBytes);
    return text;
  };

  function write(given: unknown, depth: number): string {
    const value = isTagged(given) ? given.$ : given;
    if (isTagged(given) && given.$class === "java.math.BigDecimal") {
      return spend(scalarReader("bigDecimal", "bigint")(value) as string);
    }
    if (typeof value === "bigint") return spend(String(value));
    if (typeof value !== "object" || value === null || isDate(value)) return spend(JSON.stringify(value ?? null));
    if (isUint8Array(value)) return spend(`[${new Int8Array(value).join(",")}]`);
    if (depth >= limits.nestingDepth) throw tooDeep(limits.nestingDepth);
    const isList = Array.isArray(value);
    const margin = (level: number): string => (indent === "" ? "" : spend(`\n${indent.repeat(level)}`));
    // An object's keys are all listed before the first is written.
    if (hasProperties(value)) room -= Object.keys(value).length;
    const parts = Array.from(entriesOf(value), ([key, item]) => {
      const name = isList ? "" : write(key, depth + 1);
      const label = isList ? "" : `${name.startsWith('"') ? name : spend(JSON.stringify(name))}:${indent && " "}`;
      return margin(depth + 1) + label + write(item, depth + 1);
    });
    const inner = parts.length === 0 ? "" : parts.join(",") + margin(depth);
    return spend(isList ? "[" : "{") + inner + spend(isList ? "]" : "}");
  }

  return write(root, 0);
}
