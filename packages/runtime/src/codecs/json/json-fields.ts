import type { Field, ObjectShape, Shape } from "../../schema/shape.js";

/** A field's key. fastjson2 names it after the getter, which for `boolean isActive` is `isActive()`. */
export function jsonName(owner: ObjectShape, { name, shape, json }: Field): string {
  if (json?.name !== undefined) return json.name;
  if (owner.record || shape.className !== "boolean" || !/^is[A-Z](?![A-Z])/.test(name)) return name;
  const stripped = name.charAt(2).toLowerCase() + name.slice(3);
  return owner.fields.some((field) => field.name === stripped) ? name : stripped;
}

/** The shape of what a key holds in the JSON of a map or an object; undefined if that is not known. */
export function memberShape(owner: Shape | undefined, key: string): Shape | undefined {
  if (owner?.kind === "map") return owner.value;
  return owner?.kind === "object" ? owner.fields.find((field) => jsonName(owner, field) === key)?.shape : undefined;
}
