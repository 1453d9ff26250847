import { type DescField, type DescMessage, type JsonValue, type Registry, ScalarType } from "@bufbuild/protobuf";
import { hasCustomJsonRepresentation, ValueSchema } from "@bufbuild/protobuf/wkt";
import { indexNamed, roomAfter } from "../../v8/element-room.js";
import { checkKey } from "../../v8/key-collisions.js";
import { BYTES_COST, ENTRY_COST } from "../expansion.js";
import { emptyCost, ITEMS_COST } from "./proto-cost.js";

const ANY = "google.protobuf.Any";

const UNTYPED = new Set(["Struct", "Value", "ListValue"].map((name) => `google.protobuf.${name}`));

const fieldsByKey = new WeakMap<DescMessage, ReadonlyMap<string, DescField>>();

/**
 * The words of memory that the library would take to read `root` as a message, and how many messages it would make.
 * What does not fit its type counts for little, since the library stops there.
 * Throws a RangeError if the keys of a map were chosen to collide.
 */
export function jsonCost(
  rootType: DescMessage,
  root: JsonValue,
  registry: Registry,
): { words: number; messages: number } {
  const valueCost = emptyCost(ValueSchema);
  let messages = 0;

  function message(type: DescMessage, json: JsonValue | undefined): number {
    if (UNTYPED.has(type.typeName)) return untyped(json);
    messages++;
    if (!isObject(json)) return emptyCost(type);
    if (type.typeName === ANY) return emptyCost(type) + packed(json);
    let cost = emptyCost(type);
    for (const key of Object.keys(json)) {
      const field = fieldsOf(type).get(key) ?? (key[0] === "[" ? registry.getExtension(key.slice(1, -1)) : undefined);
      if (field !== undefined) cost += member(field as DescField, json[key]);
    }
    return cost;
  }

  function packed(json: Record<string, JsonValue>): number {
    const url = json["@type"];
    const type = typeof url === "string" ? registry.getMessage(url.slice(url.lastIndexOf("/") + 1)) : undefined;
    if (type === undefined) return 0;
    if (hasCustomJsonRepresentation(type) && Object.hasOwn(json, "value")) return message(type, json.value);
    // The library reads a copy that has no type, which is an empty Any.
    return entries(json, () => 0) + (type.typeName === ANY ? 0 : message(type, json));
  }

  function member(field: DescField, json: JsonValue | undefined): number {
    const value = (item: JsonValue | undefined): number =>
      field.message !== undefined ? message(field.message, item) : field.scalar === ScalarType.BYTES ? BYTES_COST : 0;
    if (field.fieldKind === "list") return Array.isArray(json) ? items(json, value) : 0;
    if (field.fieldKind !== "map") return value(json);
    if (!isObject(json)) return 0;
    if (ScalarType[field.mapKey].endsWith("32")) checkNumericKeys(json);
    // The library respells a numeric key, so that "0x3ff" is an index too.
    return entries(json, value, field.mapKey === ScalarType.STRING ? indexNamed : Number);
  }

  /** Each value is a `Value`, and a list or an object is another message within it. */
  function untyped(json: JsonValue | undefined): number {
    messages++;
    if (Array.isArray(json)) return 2 * valueCost + items(json, untyped);
    return isObject(json) ? 2 * valueCost + entries(json, untyped) : valueCost;
  }

  const words = message(rootType, root);
  return { words, messages };
}

function items(list: readonly JsonValue[], costOf: (item: JsonValue) => number): number {
  return list.reduce<number>((sum, item) => sum + costOf(item), list.length === 0 ? 0 : ITEMS_COST);
}

function entries(
  map: Record<string, JsonValue>,
  costOf: (value: JsonValue | undefined) => number,
  indexOf = indexNamed,
): number {
  let cost = 0;
  let room = 0;
  for (const key of Object.keys(map)) {
    cost += ENTRY_COST + costOf(map[key]);
    room = roomAfter(room, indexOf(key));
  }
  return cost + room;
}

/** The library looks for duplicates with a Set of these numbers. */
function checkNumericKeys(map: object): void {
  const numbers = new Set<number>();
  for (const number of Object.keys(map).map(Number)) if (!Number.isNaN(number)) checkKey(numbers.add(number), number);
}

export function isObject(json: JsonValue | undefined): json is Record<string, JsonValue> {
  return typeof json === "object" && json !== null && !Array.isArray(json);
}

/** By both of their names. */
export function fieldsOf(type: DescMessage): ReadonlyMap<string, DescField> {
  let fields = fieldsByKey.get(type);
  if (fields === undefined) {
    fields = new Map(type.fields.flatMap((field) => [field.name, field.jsonName].map((key) => [key, field] as const)));
    fieldsByKey.set(type, fields);
  }
  return fields;
}
