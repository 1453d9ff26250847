/** fastjson writes a value that it has met before as `{"$ref": "$.items[0]"}`. */
import type { Limits } from "../../core/limits.js";
import { setProperty } from "../../v8/set-property.js";
import { JsonError, tooDeep, tooLarge } from "../json/json-error.js";
import { numberLiteral } from "../json/parse-json.js";
import type { Properties } from "../properties.js";

const STEP = /\[(\d{1,9})\]|\.((?:[^.[\\]|\\.)*)/gsy;
const MAX_PATH_LENGTH = 16_384;

const isContainer = (value: unknown): value is Properties => typeof value === "object" && value !== null;

/** Puts each reference's target in its place. The parser has bounded the nesting. */
export function resolveReferences(root: unknown, limits: Limits): unknown {
  let isShared = false;
  const visit = (holder: Properties, outer: Properties | undefined): void => {
    for (const key of Array.isArray(holder) ? holder.keys() : Object.keys(holder)) {
      const item = (holder as Properties)[key];
      if (!isContainer(item)) continue;
      const path = item.$ref;
      if (typeof path === "string" && /^(?:\$(?:$|[.[])|@$|\.\.$)/.test(path) && Object.keys(item).length === 1) {
        const target = path === "@" ? holder : path === ".." ? outer : follow(root, path);
        if (typeof key === "string") setProperty(holder, key, target);
        else holder[key] = target;
        isShared = true;
      } else visit(item, holder);
    }
  };
  if (isContainer(root)) visit(root, undefined);
  if (isShared) checkExpansion(root, limits);
  return root;
}

function follow(root: unknown, path: string): unknown {
  let value = root;
  let followed = 1;
  for (const [step, index, name = ""] of path.slice(1, MAX_PATH_LENGTH).matchAll(STEP)) {
    const key = index ?? name.replace(/\\+(.)/gs, "$1");
    if (!isContainer(value) || !Object.hasOwn(value, key)) break;
    value = value[key];
    followed += step.length;
  }
  if (followed < path.length) throw new JsonError("a $ref points to nothing");
  return value;
}

/** A target is converted again at each use, so the value must fit in a message with its references spelled out. */
function checkExpansion(root: unknown, { payloadBytes, nestingDepth }: Limits): void {
  let left = payloadBytes;
  const count = (value: unknown, depth: number): void => {
    const text = typeof value === "string" ? value : numberLiteral(value);
    left -= 2 + (text?.length ?? 0);
    if (left < 0) throw tooLarge(payloadBytes);
    if (text !== undefined || !isContainer(value)) return;
    if (depth >= nestingDepth) throw tooDeep(nestingDepth);
    if (Array.isArray(value)) for (const item of value) count(item, depth + 1);
    else {
      for (const key of Object.keys(value)) {
        left -= key.length + 2;
        count(value[key], depth + 1);
      }
    }
  };
  count(root, 0);
}
