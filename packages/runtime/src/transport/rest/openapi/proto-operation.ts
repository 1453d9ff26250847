/** Describes protobuf's canonical JSON. */
import { type DescField, type DescMessage, type DescMethod, ScalarType } from "@bufbuild/protobuf";
import { requireFields } from "../../../codecs/protobuf/proto-json.js";
import type { HttpRoute } from "../../../core/http-route.js";
import { JSON_TYPE } from "../wire/media-type.js";
import { type Components, type Docs, described, type JsonSchema } from "./components.js";
import type { OperationTypes, ParameterObject } from "./operation-types.js";

const WELL_KNOWN: Readonly<Record<string, JsonSchema>> = {
  "google.protobuf.Any": { type: "object", properties: { "@type": { type: "string" } } },
  "google.protobuf.Duration": { type: "string", examples: ["1.5s"] },
  "google.protobuf.FieldMask": { type: "string" },
  "google.protobuf.ListValue": { type: "array" },
  "google.protobuf.Struct": { type: "object" },
  "google.protobuf.Timestamp": { type: "string", format: "date-time" },
  "google.protobuf.Value": {},
};

export function protoOperation(
  { input, output }: DescMethod,
  { body = "*", responseBody }: HttpRoute,
  placement: { readonly takesBody: boolean; readonly variables: readonly string[] },
  docs: Docs | undefined,
  components: Components,
): OperationTypes {
  const messageSchema = (message: DescMessage): JsonSchema => {
    const [wrapped] = message.file.proto.name === "google/protobuf/wrappers.proto" ? message.fields : [];
    if (wrapped !== undefined) return fieldSchema(wrapped);
    if (Object.hasOwn(WELL_KNOWN, message.typeName)) return WELL_KNOWN[message.typeName] as JsonSchema;
    return components.refer(message.typeName, () => ({
      ...described(docs, message.typeName),
      type: "object",
      properties: Object.fromEntries(
        message.fields.map((field) => [field.jsonName, { ...docOf(field), ...fieldSchema(field) }]),
      ),
    }));
  };
  const fieldSchema = (field: DescField): JsonSchema => {
    const constants = field.enum && { type: "string", enum: field.enum.values.map(({ name }) => name) };
    const one = field.message === undefined ? (constants ?? scalarSchema(field.scalar)) : messageSchema(field.message);
    if (field.fieldKind === "list") return { type: "array", items: one };
    return field.fieldKind === "map" ? { type: "object", additionalProperties: one } : one;
  };
  const docOf = (field: DescField): JsonSchema => described(docs, `${field.parent.typeName}#${field.name}`);
  const fieldAt = (type: DescMessage, path: string): DescField => requireFields(type, path).at(-1) as DescField;
  const parameter = (name: string, place: ParameterObject["in"], field: DescField): ParameterObject => ({
    name,
    in: place,
    ...docOf(field),
    schema: fieldSchema(field),
  });

  const whole = body === "*" && placement.takesBody;
  const bodyField = body === "" || body === "*" ? undefined : fieldAt(input, body);
  const variables = placement.variables.filter((name) => name !== "");
  const taken = [bodyField, ...variables.map((name) => fieldAt(input, name))];
  const fitsQuery = (field: DescField): boolean =>
    field.fieldKind !== "map" && (field.message === undefined || field.message.typeName.startsWith("google.protobuf."));
  const bodySchema = whole ? messageSchema(input) : bodyField && fieldSchema(bodyField);
  return {
    parameters: [
      ...variables.map((name) => parameter(name, "path", fieldAt(input, name))),
      ...input.fields
        .filter((field) => !whole && !taken.includes(field) && fitsQuery(field))
        .map((field) => parameter(field.jsonName, "query", field)),
    ],
    body: bodySchema && { schema: bodySchema, type: JSON_TYPE, required: false },
    result: {
      schema: responseBody ? fieldSchema(fieldAt(output, responseBody)) : messageSchema(output),
      type: JSON_TYPE,
    },
  };
}

function scalarSchema(scalar: ScalarType | undefined): JsonSchema {
  const name = ScalarType[scalar ?? ScalarType.STRING].toLowerCase();
  const unsigned = /^(?:u|fixed)/.test(name) ? "u" : "";
  if (name.endsWith("64")) return { type: "string", format: `${unsigned}int64` };
  if (name.endsWith("32")) return { type: "integer", format: `${unsigned}int32` };
  if (name === "float" || name === "double") return { type: "number", format: name };
  if (name === "bytes") return { type: "string", contentEncoding: "base64" };
  return { type: name === "bool" ? "boolean" : "string" };
}
