import { jsonName } from "../../../codecs/json/json-fields.js";
import type { Schema } from "../../../schema/schema.js";
import type { ObjectShape, Scalar, Shape } from "../../../schema/shape.js";
import type { Constraint } from "../../../schema/spec.js";
import { type Components, described, type JsonSchema } from "./components.js";

/** A class such as `Tree<T>` with a field `Tree<List<T>>` has no end of types; this ends it. */
const MAX_SIGNATURE_LENGTH = 500;

const DATE_TIME = { type: "string", examples: ["2024-02-29 13:30:00"] };

/** All other scalars are plain strings. */
const SCALARS: Readonly<Partial<Record<Scalar, JsonSchema>>> = {
  void: { type: "null" },
  boolean: { type: "boolean" },
  byte: { type: "integer", minimum: -128, maximum: 127 },
  short: { type: "integer", minimum: -32_768, maximum: 32_767 },
  int: { type: "integer", format: "int32" },
  long: { type: "integer", format: "int64" },
  float: { type: "number", format: "float" },
  double: { type: "number", format: "double" },
  char: { type: "string", minLength: 1, maxLength: 1 },
  bytes: { type: "array", items: { type: "integer", minimum: -128, maximum: 127 } },
  bigDecimal: { type: "number" },
  bigInteger: { type: "integer" },
  uuid: { type: "string", format: "uuid" },
  date: DATE_TIME,
  sqlDate: DATE_TIME,
  sqlTimestamp: DATE_TIME,
  localDateTime: DATE_TIME,
  localDate: { type: "string", format: "date" },
  offsetDateTime: { type: "string", format: "date-time" },
  instant: { type: "string", format: "date-time" },
};

/** Describes the JSON that a JsonWriter makes of a shape. */
export function javaSchema(
  shape: Shape,
  api: Schema,
  components: Components,
  constraints: readonly Constraint[] = [],
): JsonSchema {
  const schema = unconstrained(shape, api, components);
  return Object.assign({}, schema, ...constraints.map((constraint) => keywordsOf(constraint, schema.type)));
}

function unconstrained(shape: Shape, api: Schema, components: Components): JsonSchema {
  if (shape.signature.length > MAX_SIGNATURE_LENGTH) return {};
  const id = shape.signature.replace(/!$/, "");
  switch (shape.kind) {
    case "scalar":
      return SCALARS[shape.scalar] ?? { type: "string" };
    case "enum":
      return components.refer(id, () => ({
        ...described(api.docs, shape.className),
        type: "string",
        enum: shape.constants,
      }));
    case "list":
    case "map": {
      const build = (): JsonSchema =>
        shape.kind === "list"
          ? { type: "array", items: javaSchema(shape.element, api, components) }
          : { type: "object", additionalProperties: javaSchema(shape.value, api, components) };
      // A class of the API may be a list of itself.
      return /^(?:java\.|\[)/.test(shape.className) ? build() : components.refer(id, build);
    }
    case "object":
      return components.refer(id, () => objectSchema(shape, api, components));
    case "unknown":
      return {};
  }
}

function objectSchema(shape: ObjectShape, api: Schema, components: Components): JsonSchema {
  const fields = shape.fields.filter(({ json }) => json?.read !== false || json.write !== false);
  const properties = fields.map((field) => [
    jsonName(shape, field),
    {
      ...described(api.docs, `${shape.className}#${field.name}`),
      ...javaSchema(field.shape, api, components, field.constraints),
      ...(field.json?.read === false && { readOnly: true }),
      ...(field.json?.write === false && { writeOnly: true }),
    },
  ]);
  const required = fields.filter((field) => field.shape.signature.endsWith("!")).map((field) => jsonName(shape, field));
  return {
    ...described(api.docs, shape.className),
    type: "object",
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
  };
}

function keywordsOf({ name, on, groups, min, max, value, regexp }: Constraint, type: unknown): JsonSchema {
  const unit = { string: "Length", array: "Items", object: "Properties" }[type as string];
  const numeric = type === "integer" || type === "number";
  if (on !== undefined || groups !== undefined) return {};
  if ((name === "Size" || name === "Length") && unit !== undefined) return { [`min${unit}`]: min, [`max${unit}`]: max };
  if ((name === "NotEmpty" || name === "NotBlank") && unit !== undefined) return { [`min${unit}`]: 1 };
  if (name === "Min" && numeric) return { minimum: Number(value) };
  if (name === "Max" && numeric) return { maximum: Number(value) };
  if (name === "Positive" && numeric) return { exclusiveMinimum: 0 };
  if (name === "PositiveOrZero" && numeric) return { minimum: 0 };
  if (name === "Email") return { format: "email" };
  return name === "Pattern" && isPortable(String(regexp)) ? { pattern: `^(?:${regexp})$` } : {};
}

/** OpenAPI's patterns are JavaScript's, which lack some of Java's syntax. */
function isPortable(regexp: string): boolean {
  try {
    return Boolean(new RegExp(regexp, "u"));
  } catch {
    return false;
  }
}
