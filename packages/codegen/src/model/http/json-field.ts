import { annotationName } from "../annotation.js";
import type { Declaration, JavaClass } from "../java-class.js";

export type JsonField = {
  readonly name: string | undefined;
  readonly onGetter: boolean | undefined;
  readonly read: false | undefined;
  readonly write: false | undefined;
};

/** What the annotations that fastjson2 obeys, on a field or its getter, say of it. Undefined if nothing. */
export function jsonField(field: Declaration, { methods }: JavaClass): JsonField | undefined {
  if (field.annotations.length === 0 && !methods.some(({ annotations }) => annotations.length > 0)) return undefined;
  const names = ["get", "is", ""].map((prefix) => (prefix + field.name).toLowerCase());
  const getters = methods.filter(
    ({ name, parameters }) => parameters.length === 0 && names.includes(name.toLowerCase()),
  );
  const annotations = [field, ...getters].flatMap((each) => each.annotations);
  const attribute = (annotation: string, key: string, among = annotations): unknown =>
    among.find((each) => annotationName(each) === annotation)?.values.get(key);
  const ignored = annotations.some(
    (each) => annotationName(each) === "JsonIgnore" && each.values.get("value") !== false,
  );
  const access = attribute("JsonProperty", "access");
  const nameIn = (among: typeof annotations): string | undefined => {
    const name = attribute("JSONField", "name", among) || attribute("JsonProperty", "value", among);
    return typeof name === "string" && name !== "" && name !== field.name ? name : undefined;
  };
  const name = nameIn(annotations);
  const json: JsonField = {
    name,
    onGetter: name === undefined ? undefined : nameIn([...field.annotations]) === undefined,
    read: ignored || access === "READ_ONLY" || attribute("JSONField", "deserialize") === false ? false : undefined,
    write: ignored || access === "WRITE_ONLY" || attribute("JSONField", "serialize") === false ? false : undefined,
  };
  return Object.values(json).some((value) => value !== undefined) ? json : undefined;
}
