import { type DescExtension, type DescField, ScalarType } from "@bufbuild/protobuf";
import { scalarTypeScriptType } from "@bufbuild/protobuf/codegenv2";
import { isWrapperDesc, StructSchema } from "@bufbuild/protobuf/wkt";
import type { ModuleScope } from "./module-scope.js";

/** The TypeScript type of the value that `@bufbuild/protobuf` keeps in a field. */
export function fieldType(field: DescField | DescExtension, scope: ModuleScope): string {
  const item = itemType(field, scope);
  if (field.fieldKind === "list") return `${item}[]`;
  if (field.fieldKind !== "map") return item;
  return `{ [key: ${ScalarType[field.mapKey].endsWith("32") ? "number" : "string"}]: ${item} }`;
}

/** Other fields that have presence read as their default value when they are not set. */
export function isOptional(field: DescField): boolean {
  return field.fieldKind === "message" || field.proto.proto3Optional;
}

function itemType(field: DescField | DescExtension, scope: ModuleScope): string {
  if (field.enum) return scope.shape(field.enum);
  if (!field.message) return scalarTypeScriptType(field.scalar, field.fieldKind !== "map" && field.longAsString);
  if (field.fieldKind === "message" && !field.oneof && isWrapperDesc(field.message)) {
    return scalarTypeScriptType(field.message.fields[0].scalar, false);
  }
  if (field.message.typeName === StructSchema.typeName) return scope.type("@bufbuild/protobuf", "JsonObject");
  return scope.shape(field.message);
}
