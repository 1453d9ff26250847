import type { DescField, DescMessage, JsonValue, Registry } from "@bufbuild/protobuf";
import { hasCustomJsonRepresentation } from "@bufbuild/protobuf/wkt";
import { fieldsOf, isObject } from "./proto-json-cost.js";

/**
 * Throws if `json` names an enum constant that its type lacks. The library has one switch for unknown fields and
 * unknown constants, and with it would read a misspelt constant as the first one.
 */
export function checkEnumNames(type: DescMessage, json: JsonValue | undefined, registry: Registry): void {
  if (!isObject(json)) return;
  if (type.typeName === "google.protobuf.Any") {
    const url = json["@type"];
    const packed = typeof url === "string" ? registry.getMessage(url.slice(url.lastIndexOf("/") + 1)) : undefined;
    if (packed !== undefined) checkEnumNames(packed, hasCustomJsonRepresentation(packed) ? json.value : json, registry);
  } else if (!hasCustomJsonRepresentation(type)) {
    for (const key of Object.keys(json)) {
      const field = fieldsOf(type).get(key) ?? (key[0] === "[" ? registry.getExtension(key.slice(1, -1)) : undefined);
      if (field !== undefined) checkField(type, field as DescField, json[key] as JsonValue, registry);
    }
  }
}

function checkField(owner: DescMessage, field: DescField, json: JsonValue, registry: Registry): void {
  if (field.message === undefined && field.enum === undefined) return;
  const many = field.fieldKind === "list" || field.fieldKind === "map";
  for (const value of many && typeof json === "object" && json !== null ? Object.values(json) : [json]) {
    if (field.message !== undefined) checkEnumNames(field.message, value, registry);
    else if (typeof value === "string" && !field.enum.values.some(({ name }) => name === value)) {
      const constant = JSON.stringify(value.slice(0, 100));
      throw new Error(`${owner.typeName}.${field.name}: the enum ${field.enum.typeName} has no constant ${constant}`);
    }
  }
}
