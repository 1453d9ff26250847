/** Protobuf's canonical JSON, and the fields that `google.api.http` names by their paths. */

import {
  create,
  createRegistry,
  type DescField,
  type DescFile,
  type DescMessage,
  type DescMethod,
  fromJson,
  type JsonValue,
  type MessageInitShape,
  type Registry,
  toJson,
} from "@bufbuild/protobuf";
import { messageOf } from "../../core/rpc-error.js";
import { type Allowance, allowanceFor, baseAllowance, expandsTooFar } from "../expansion.js";
import { convertItems, convertMembers } from "../json/convert-members.js";
import { JsonError } from "../json/json-error.js";
import { numberLiteral } from "../json/parse-json.js";
import type { Properties } from "../properties.js";
import { checkEnumNames } from "./enum-names.js";
import { HARMLESS_BYTES } from "./proto-cost.js";
import { jsonCost } from "./proto-json-cost.js";

/** The library adds a message's fields one by one, which takes this much more than a literal does. */
const BUILDING_COST = 4;

const registries = new WeakMap<DescFile, Registry>();

/** The types that an `Any` may hold: those of the service's file and of all that it imports. */
function registryOf({ parent: { file } }: DescMethod): Registry {
  let registry = registries.get(file);
  if (registry === undefined) {
    const files = new Set([file]);
    for (const { dependencies } of files) for (const dependency of dependencies) files.add(dependency);
    registry = createRegistry(...files);
    registries.set(file, registry);
  }
  return registry;
}

/**
 * `value` is what `parseJson` made from `allowance`. Unknown fields are ignored, as in Java. An unknown enum constant is
 * refused in a request; in a response it comes from a newer provider, and is left out as Java does.
 */
export function readMessage(
  method: DescMethod,
  type: DescMessage,
  value: unknown,
  allowance: Allowance,
  part: "request" | "response" = "request",
): unknown {
  try {
    const registry = registryOf(method);
    const size = { bytes: 0 };
    const json = withPlainNumbers(value, size);
    if (size.bytes > HARMLESS_BYTES) {
      const { limits } = allowance;
      const { words, messages } = jsonCost(type, json, registry);
      if (words > allowanceFor(size.bytes, baseAllowance(limits))) throw new Error(expandsTooFar(limits));
      // The messages are held beside the JSON that they are made from.
      allowance.spend(words + BUILDING_COST * messages);
    }
    if (part === "request") checkEnumNames(type, json, registry);
    return fromJson(type, json, { ignoreUnknownFields: true, registry });
  } catch (error) {
    throw new JsonError(messageOf(error).slice(0, 400));
  }
}

export function writeMessage(method: DescMethod, type: DescMessage, message: unknown, withDefaults = false): JsonValue {
  const whole = create(type, message as MessageInitShape<DescMessage>);
  return toJson(type, whole, { registry: registryOf(method), alwaysEmitImplicit: withDefaults });
}

/** The fields along `author.name`, by their names in the `.proto` file or in JSON; undefined if one is unknown. */
export function fieldsAt(type: DescMessage, path: string): DescField[] | undefined {
  const fields: DescField[] = [];
  let owner: DescMessage | undefined = type;
  for (const step of path.split(".")) {
    const field: DescField | undefined = owner?.fields.find(({ name, jsonName }) => name === step || jsonName === step);
    if (field === undefined) return undefined;
    fields.push(field);
    owner = field.fieldKind === "message" ? field.message : undefined;
  }
  return fields;
}

/** Like `fieldsAt`, for a path that a route names. */
export function requireFields(type: DescMessage, path: string): DescField[] {
  const fields = fieldsAt(type, path);
  if (fields === undefined) throw new Error(`${type.typeName} has no field ${path}`);
  return fields;
}

/** An integer too large for a double becomes a string, which canonical JSON allows. `size` counts about the text's. */
function withPlainNumbers(value: unknown, size: { bytes: number }): JsonValue {
  size.bytes += typeof value === "string" ? value.length + 3 : 3;
  if (typeof value !== "object" || value === null) return value as JsonValue;
  if (Array.isArray(value)) return convertItems(value, withPlainNumbers, size) as JsonValue;
  const literal = numberLiteral(value);
  if (literal !== undefined)
    return /^-?\d+$/.test(literal) && !Number.isSafeInteger(Number(literal)) ? literal : Number(literal);
  const keys = Object.keys(value);
  for (const key of keys) size.bytes += key.length + 3;
  return convertMembers(value as Properties, keys, withPlainNumbers, size) as JsonValue;
}
