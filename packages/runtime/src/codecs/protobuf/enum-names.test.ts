import { createRegistry } from "@bufbuild/protobuf";
import { file_google_protobuf_type, StructSchema, TypeSchema } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { checkEnumNames } from "./enum-names.js";

const registry = createRegistry(file_google_protobuf_type, StructSchema);
const check = (json) => () => checkEnumNames(TypeSchema, json, registry);
const packed = (name, fields) => ({ options: [{ value: { "@type": `types/google.protobuf.${name}`, ...fields } }] });

test.each([
  [{ syntax: "SYNTAX_PROTO4" }, 'Type.syntax: the enum google.protobuf.Syntax has no constant "SYNTAX_PROTO4"'],
  [{ fields: [{ kind: "TYPE_BOOL" }, { kind: "type_bool" }] }, "google.protobuf.Field.kind"],
  [packed("Field", { cardinality: "" }), "google.protobuf.Field.cardinality"],
])("an unknown constant is named: %j", (json, message) => {
  expect(check(json)).toThrow(message);
});

test.each([
  { syntax: "SYNTAX_PROTO3", unknownField: "X" },
  { syntax: 99 },
  { syntax: null, fields: null },
  packed("Struct", { value: { fields: { a: { nullValue: "text" } } } }),
])("known constants, numbers, unknown fields and free JSON pass: %j", (json) => {
  expect(check(json)).not.toThrow();
});
