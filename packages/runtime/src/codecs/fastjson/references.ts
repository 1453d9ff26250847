/** fastjson writes a value that it has met before as `{"$ref": "$.items[0]"}`. */
import { setProperty } from "../../v8/set-property.js";
import { JsonError } from "../json/json-error.js";
import type { Properties } from "../properties.js";

const STEP = /\[(\d{1,9})\]|\.((?:[^.[\\]|\\.)*)/gsy;

const isContainer = (value: unknown): value is Properties => typeof value === "object" && value !== null;

/** Puts each reference's target in its place. The parser has bounded the nesting. */
export function resolveReferences(root: unknown): unknown {
  const visit = (holder: Properties, outer: Properties | undefined): void => {
    for (const [key, item] of Object.entries(holder)) {
      if (!isContainer(item)) continue;
      const path = item.$ref;
      const isReference = typeof path === "string" && /^(?:\$|@$|\.\.$)/.test(path) && Object.keys(item).length === 1;
      if (isReference) setProperty(holder, key, path === "@" ? holder : path === ".." ? outer : follow(root, path));
      else visit(item, holder);
    }
  };
  if (isContainer(root)) visit(root, undefined);
  return root;
}

function follow(root: unknown, path: string): unknown {
  let value = root;
  for (const [, index, name = ""] of path.slice(1).matchAll(STEP)) {
    const key = index ?? name.replace(/\\+(.)/gs, "$1");
    if (!isContainer(value) || !Object.hasOwn(value, key)) throw new JsonError("a $ref points to nothing");
    value = value[key];
  }
  return value;
}
