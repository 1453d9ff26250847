/** fastjson writes a value that it has met before as `{"$ref": "$.items[0]"}`. */
import type { Limits } from "../../core/limits.js";
import { setProperty } from "../../v8/set-property.js";
import { JsonError, tooDeep, tooLarge } from "../json/json-error.js";
import { numberLiteral } from "../json/parse-json.js";
import type { Properties } from "../properties.js";

const STEP = /\[(\d{1,9})\]|\.((?:[^.[\\]|\\.)*)/gsy;
/** Its brackets and a comma. */
const CONTAINER_BYTES = 3;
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
  return isShared ? spellOut(root, limits) : root;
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

/** Gives each use of a target a copy of its own. All of them together must fit in a message. */
function spellOut(root: unknown, { payloadBytes, nestingDepth }: Limits): unknown {
  let left = payloadBytes;
  const copy = (value: unknown, depth: number): unknown => {
    const text = typeof value === "string" ? value : numberLiteral(value);
    left -= text === undefined && isContainer(value) ? CONTAINER_BYTES : 2 + (text?.length ?? 0);
    if (left < 0) throw tooLarge(payloadBytes);
    if (text !== undefined || !isContainer(value)) return value;
    if (depth >= nestingDepth) throw tooDeep(nestingDepth);
    if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));
    const object = {};
    for (const key of Object.keys(value)) {
      left -= key.length + 2;
      setProperty(object, key, copy(value[key], depth + 1));
    }
    return object;
  };
  return copy(root, 0);
}
