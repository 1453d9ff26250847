/** A parsed value is copied only where converting changes it, so a large message is not held twice. */
import { setProperty } from "../../v8/set-property.js";
import type { Properties } from "../properties.js";
import { JsonError } from "./json-error.js";

/** `context` is handed on to `convert`. */
export function convertItems<C>(
  items: unknown[],
  convert: (item: unknown, context: C) => unknown,
  context: C,
): unknown[] {
  let result = items;
  let index = 0;
  try {
    for (; index < items.length; index++) {
      const item = convert(items[index], context);
      if (result === items && Object.is(item, items[index])) continue;
      if (result === items) result = items.slice();
      result[index] = item;
    }
  } catch (error) {
    throw JsonError.within(error, index);
  }
  return result;
}

/** `keys` are all of the object's own. */
export function convertMembers<C>(
  object: Properties,
  keys: readonly string[],
  convert: (member: unknown, context: C) => unknown,
  context: C,
): Properties {
  let result = object;
  let index = 0;
  try {
    for (; index < keys.length; index++) {
      const key = keys[index] as string;
      const sent = object[key];
      const member = convert(sent, context);
      if (result === object && Object.is(member, sent)) continue;
      if (result === object) {
        result = {};
        for (const earlier of keys.slice(0, index)) setProperty(result, earlier, object[earlier]);
      }
      setProperty(result, key, member);
    }
  } catch (error) {
    throw JsonError.within(error, keys[index] as string);
  }
  return result;
}
