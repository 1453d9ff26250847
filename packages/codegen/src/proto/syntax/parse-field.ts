import { create } from "@bufbuild/protobuf";
import { protoCamelCase } from "@bufbuild/protobuf/reflect";
import {
  type DescriptorProto,
  DescriptorProtoSchema,
  type FieldDescriptorProto,
  FieldDescriptorProtoSchema,
  FieldDescriptorProto_Label as Label,
  FieldDescriptorProto_Type as Type,
} from "@bufbuild/protobuf/wkt";
import { parseOptionList } from "./parse-option.js";
import { MAX_INT32 } from "./parse-ranges.js";
import type { Reader, Written } from "./reader.js";

const LABELS = new Map([
  ["optional", Label.OPTIONAL],
  ["required", Label.REQUIRED],
  ["repeated", Label.REPEATED],
]);

const SCALARS = new Map([
  ["double", Type.DOUBLE],
  ["float", Type.FLOAT],
  ["int32", Type.INT32],
  ["int64", Type.INT64],
  ["uint32", Type.UINT32],
  ["uint64", Type.UINT64],
  ["sint32", Type.SINT32],
  ["sint64", Type.SINT64],
  ["fixed32", Type.FIXED32],
  ["fixed64", Type.FIXED64],
  ["sfixed32", Type.SFIXED32],
  ["sfixed64", Type.SFIXED64],
  ["bool", Type.BOOL],
  ["string", Type.STRING],
  ["bytes", Type.BYTES],
]);

export interface FieldPlace {
  readonly within: "message" | "oneof" | "extend";
  /** Receives the message type that a map or a group declares. */
  readonly types: DescriptorProto[];
  readonly parseGroupBody: (group: DescriptorProto, written: Written) => void;
}

export function parseField(reader: Reader, place: FieldPlace): FieldDescriptorProto {
  const field = create(FieldDescriptorProtoSchema);
  const written = reader.declare(field);
  if (reader.at("map") && reader.at("<", 1)) {
    if (place.within !== "message") reader.fail(written.first, `a map cannot stand in "${place.within}"`);
    place.types.push(parseMap(reader, field, written));
    return field;
  }
  parseLabel(reader, field, place);
  if (reader.at("group") && reader.at("=", 2)) {
    parseGroup(reader, field, written, place);
    return field;
  }
  parseType(reader, field, written);
  if (field.typeName === "map" && reader.at("<")) reader.fail(written.first, "a map takes no label");
  parseNameAndNumber(reader, field, written);
  written.last = reader.expect(";");
  return field;
}

function parseLabel(reader: Reader, field: FieldDescriptorProto, { within }: FieldPlace): void {
  const token = reader.peek();
  const label = LABELS.get(token.text);
  field.label = label ?? Label.OPTIONAL;
  if (label === undefined) {
    if (reader.syntax === "proto2" && within !== "oneof") {
      reader.expected('"optional", "required" or "repeated" (the file is proto2 unless it says syntax = "proto3";)');
    }
    return;
  }
  reader.next();
  if (within === "oneof") reader.fail(token, "a field in a oneof takes no label");
  if (reader.syntax === "editions" && label !== Label.REPEATED) {
    reader.fail(token, `editions have no "${token.text}"; use the option features.field_presence`);
  }
  if (label === Label.REQUIRED && reader.syntax === "proto3") reader.fail(token, "proto3 has no required fields");
  if (label === Label.REQUIRED && within === "extend") reader.fail(token, "an extension cannot be required");
  if (label === Label.OPTIONAL && reader.syntax === "proto3") field.proto3Optional = true;
}

function parseType(reader: Reader, field: FieldDescriptorProto, written: Written): void {
  written.parts.type = reader.peek();
  const name = reader.typeName("a type");
  const scalar = SCALARS.get(name);
  if (scalar === undefined) field.typeName = name;
  else field.type = scalar;
}

function parseNameAndNumber(reader: Reader, field: FieldDescriptorProto, written: Written): void {
  written.parts.name = reader.name("the field's name");
  setName(field, written.parts.name.text);
  reader.expect("=");
  written.parts.number = reader.peek();
  field.number = reader.integer("a field number", 1, MAX_INT32);
  written.options = parseOptionList(reader);
}

function setName(field: FieldDescriptorProto, name: string): void {
  field.name = name;
  field.jsonName = protoCamelCase(name);
}

/** A map is a repeated field of a made-up entry type, which this returns. */
function parseMap(reader: Reader, field: FieldDescriptorProto, written: Written): DescriptorProto {
  function parseEntryField(name: string, number: number): FieldDescriptorProto {
    const part = create(FieldDescriptorProtoSchema, { name, jsonName: name, number, label: Label.OPTIONAL });
    parseType(reader, part, reader.declare(part));
    return part;
  }

  reader.expect("map");
  reader.expect("<");
  const keyToken = reader.peek();
  const key = parseEntryField("key", 1);
  if (key.typeName !== "" || [Type.DOUBLE, Type.FLOAT, Type.BYTES].includes(key.type)) {
    reader.fail(keyToken, "a map's key must be an integer, a bool or a string");
  }
  reader.expect(",");
  const value = parseEntryField("value", 2);
  reader.expect(">");
  parseNameAndNumber(reader, field, written);
  written.last = reader.expect(";");

  const features = written.options.filter(({ name }) => name[0]?.text === "features");
  for (const part of [key, value]) reader.placeOf(part).options = features;
  field.label = Label.REPEATED;
  field.typeName = `${protoCamelCase(`_${field.name}`)}Entry`;
  const entry = create(DescriptorProtoSchema, {
    name: field.typeName,
    field: [key, value],
    options: { mapEntry: true },
  });
  reader.declare(entry, written.first);
  return entry;
}

function parseGroup(reader: Reader, field: FieldDescriptorProto, written: Written, place: FieldPlace): void {
  const keyword = reader.expect("group");
  if (reader.syntax !== "proto2") reader.fail(keyword, "only proto2 has groups");
  if (!/^[A-Z]/.test(reader.peek().text)) reader.expected("a group's name, which starts with a capital");
  parseNameAndNumber(reader, field, written);
  const group = create(DescriptorProtoSchema, { name: field.name });
  field.type = Type.GROUP;
  field.typeName = group.name;
  setName(field, group.name.toLowerCase());
  place.types.push(group);
  const body = reader.declare(group, written.first);
  place.parseGroupBody(group, body);
  written.last = body.last;
}
