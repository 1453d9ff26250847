import { protoCamelCase } from "@bufbuild/protobuf/reflect";
import {
  type DescriptorProto,
  type EnumDescriptorProto,
  type FieldDescriptorProto,
  FieldDescriptorProto_Label as Label,
  FieldDescriptorProto_Type as Type,
} from "@bufbuild/protobuf/wkt";
import type { ProtoFile } from "./proto-file.js";
import type { Symbols } from "./symbols.js";
import { MAX_FIELD_NUMBER } from "./syntax/parse-message.js";

const OPTIONS_TYPE = /^\.google\.protobuf\.\w+Options$/;
const UNPACKABLE = [Type.STRING, Type.BYTES, Type.MESSAGE, Type.GROUP];

/** Refuses what protobuf forbids and what would make the generated code wrong. It is no linter. */
export function checkRules(file: ProtoFile, symbols: Symbols): void {
  for (const { kind, proto } of file.declarations) {
    if (kind === "message") {
      checkNumbers(proto, file);
      checkNames(proto, file);
    }
    if (kind === "enum") checkEnum(proto, file);
    if (kind === "field" || kind === "extension") checkField(proto, file, symbols);
    if (kind === "extension") checkExtension(proto, file, symbols);
  }
}

function checkNumbers(message: DescriptorProto, file: ProtoFile): void {
  const spans = [
    ...message.reservedRange.map((at) => ({ at, start: at.start, end: at.end, owner: "reserved" })),
    ...message.extensionRange.map((at) => ({ at, start: at.start, end: at.end, owner: "kept for extensions" })),
    ...message.field.map((at) => ({ at, start: at.number, end: at.number + 1, owner: `used by ${at.name}` })),
  ].sort((a, b) => a.start - b.start);
  for (const [index, { at, start, end }] of spans.entries()) {
    const before = spans[index - 1];
    if (before && start < before.end) file.fail(at, `the number ${start} is already ${before.owner}`, "number");
    if (end - 1 > MAX_FIELD_NUMBER && !message.options?.messageSetWireFormat) {
      file.fail(at, `a field number must be at most ${MAX_FIELD_NUMBER}`, "number");
    }
  }
}

function checkNames(message: DescriptorProto, file: ProtoFile): void {
  const reserved = new Set(message.reservedName);
  const jsonNames = new Map<string, string>();
  for (const field of message.field) {
    if (reserved.has(field.name)) file.fail(field, `the name ${field.name} is reserved`);
    const other = jsonNames.get(field.jsonName);
    if (other)
      file.fail(field, `${other} and ${field.name} have the same JSON name, ${JSON.stringify(field.jsonName)}`);
    jsonNames.set(field.jsonName, field.name);
  }
}

function checkEnum(enumeration: EnumDescriptorProto, file: ProtoFile): void {
  if (enumeration.value.length === 0) file.fail(enumeration, `the enum ${enumeration.name} has no value`);
  const names = new Map<number, string>();
  for (const value of enumeration.value) {
    const { name, number } = value;
    if (enumeration.reservedName.includes(name)) file.fail(value, `the name ${name} is reserved`);
    if (enumeration.reservedRange.some(({ start, end }) => start <= number && number <= end)) {
      file.fail(value, `the number ${number} is already reserved`, "number");
    }
    if (names.has(number) && !enumeration.options?.allowAlias) {
      const fix = "option allow_alias = true permits that";
      file.fail(value, `the number ${number} is already used by ${names.get(number)}; ${fix}`, "number");
    }
    names.set(number, name);
  }
}

function checkField(field: FieldDescriptorProto, file: ProtoFile, symbols: Symbols): void {
  if (field.number >= 19_000 && field.number <= 19_999) {
    file.fail(field, "the numbers 19000 to 19999 are kept for protobuf itself", "number");
  }
  if (field.options?.packed && (field.label !== Label.REPEATED || UNPACKABLE.includes(field.type))) {
    file.fail(field, "only a repeated number, bool or enum can be packed");
  }
  const type = symbols.get(field.typeName.slice(1));
  if (type?.kind === "message" && type.proto.options?.mapEntry && !isMapOf(field, type.scope, type.proto, symbols)) {
    file.fail(field, `${type.name} is the entry type of a map, and nothing else can use it`, "type");
  }
}

function isMapOf(field: FieldDescriptorProto, scope: string, entry: DescriptorProto, symbols: Symbols): boolean {
  const named = entry.name === `${protoCamelCase(`_${field.name}`)}Entry`;
  return named && symbols.get(`${scope}.${field.name}`)?.proto === field;
}

function checkExtension(extension: FieldDescriptorProto, file: ProtoFile, symbols: Symbols): void {
  const { extendee, number } = extension;
  if (file.proto.syntax === "proto3" && !OPTIONS_TYPE.test(extendee)) {
    file.fail(extension, "proto3 can extend only the option types", "extendee");
  }
  const target = symbols.get(extendee.slice(1));
  if (
    target?.kind === "message" &&
    !target.proto.extensionRange.some(({ start, end }) => start <= number && number < end)
  ) {
    file.fail(extension, `${target.name} does not keep the number ${number} for extensions`, "number");
  }
}
