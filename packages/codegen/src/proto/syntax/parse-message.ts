import { create } from "@bufbuild/protobuf";
import {
  type DescriptorProto,
  DescriptorProto_ExtensionRangeSchema,
  DescriptorProto_ReservedRangeSchema,
  DescriptorProtoSchema,
  type FieldDescriptorProto,
  OneofDescriptorProtoSchema,
} from "@bufbuild/protobuf/wkt";
import { parseEnum } from "./parse-enum.js";
import { type FieldPlace, parseField } from "./parse-field.js";
import { parseOptionList, parseOptionStatement } from "./parse-option.js";
import { MAX_INT32, parseRanges, parseReserved } from "./parse-ranges.js";
import type { Reader, Written } from "./reader.js";

export const MAX_FIELD_NUMBER = 2 ** 29 - 1;
/** protoc's limit. */
const MAX_DEPTH = 31;

/** `depth` is 1 for a message at the top of its file. */
export function parseMessage(reader: Reader, depth: number): DescriptorProto {
  const message = create(DescriptorProtoSchema);
  const written = reader.declare(message, reader.expect("message"));
  written.parts.name = reader.name("the message's name");
  message.name = written.parts.name.text;
  parseBody(reader, message, written, depth);
  return message;
}

/** Reads `extend Type { ... }` into the lists of the file or message around it, whose depth this takes. */
export function parseExtend(
  reader: Reader,
  extensions: FieldDescriptorProto[],
  types: DescriptorProto[],
  depth: number,
): void {
  const block: Written = { first: reader.expect("extend"), parts: {}, options: [] };
  const at = reader.peek();
  const extendee = reader.typeName("the name of the message to extend");
  reader.body(block, () => {
    const field = parseField(reader, fieldPlace(reader, "extend", types, depth));
    field.extendee = extendee;
    reader.placeOf(field).parts.extendee = at;
    extensions.push(field);
  });
}

function fieldPlace(reader: Reader, within: FieldPlace["within"], types: DescriptorProto[], depth: number): FieldPlace {
  return { within, types, parseGroupBody: (group, written) => parseBody(reader, group, written, depth + 1) };
}

function parseBody(reader: Reader, message: DescriptorProto, written: Written, depth: number): void {
  if (depth > MAX_DEPTH) reader.fail(written.first, `messages nest more than ${MAX_DEPTH} deep`);
  const place = fieldPlace(reader, "message", message.nestedType, depth);

  function reserve(start: number, end: number): object {
    const range = create(DescriptorProto_ReservedRangeSchema, { start, end: exclusive(end) });
    message.reservedRange.push(range);
    return range;
  }

  reader.body(written, () => {
    if (reader.at("option")) written.options.push(parseOptionStatement(reader));
    else if (reader.at("message")) message.nestedType.push(parseMessage(reader, depth + 1));
    else if (reader.at("enum")) message.enumType.push(parseEnum(reader));
    else if (reader.at("oneof")) parseOneof(reader, message, depth);
    else if (reader.at("extend")) parseExtend(reader, message.extension, message.nestedType, depth);
    else if (reader.at("extensions")) parseExtensionRanges(reader, message, maxNumber(written));
    else if (!reader.at("reserved")) message.field.push(parseField(reader, place));
    else parseReserved(reader, message.reservedName, () => parseRanges(reader, 1, maxNumber(written), reserve));
  });
  addOptionalOneofs(reader, message);
}

function maxNumber({ options }: Written): number {
  const messageSet = options.some(
    ({ name, value }) => name[0]?.text === "message_set_wire_format" && value[0]?.text === "true",
  );
  return messageSet ? MAX_INT32 - 1 : MAX_FIELD_NUMBER;
}

function exclusive(end: number): number {
  return Math.min(end + 1, MAX_INT32);
}

function parseExtensionRanges(reader: Reader, message: DescriptorProto, max: number): void {
  const keyword = reader.expect("extensions");
  if (reader.syntax === "proto3") reader.fail(keyword, "proto3 has no extension ranges");
  const known = message.extensionRange.length;
  parseRanges(reader, 1, max, (start, end) => {
    const range = create(DescriptorProto_ExtensionRangeSchema, { start, end: exclusive(end) });
    message.extensionRange.push(range);
    return range;
  });
  const options = parseOptionList(reader);
  reader.expect(";");
  for (const range of message.extensionRange.slice(known)) reader.placeOf(range).options = options;
}

function parseOneof(reader: Reader, message: DescriptorProto, depth: number): void {
  const oneof = create(OneofDescriptorProtoSchema);
  const written = reader.declare(oneof, reader.expect("oneof"));
  written.parts.name = reader.name("the oneof's name");
  oneof.name = written.parts.name.text;
  const index = message.oneofDecl.push(oneof) - 1;
  const known = message.field.length;
  reader.body(written, () => {
    if (reader.at("option")) {
      written.options.push(parseOptionStatement(reader));
    } else {
      const field = parseField(reader, fieldPlace(reader, "oneof", message.nestedType, depth));
      field.oneofIndex = index;
      message.field.push(field);
    }
  });
  if (message.field.length === known) reader.fail(written.parts.name, `the oneof ${oneof.name} has no field`);
}

/** A descriptor shows an optional field of proto3 as the only member of a oneof, listed after the real ones. */
function addOptionalOneofs(reader: Reader, message: DescriptorProto): void {
  const taken = new Set([...message.field, ...message.oneofDecl, ...message.nestedType].map(({ name }) => name));
  for (const field of message.field.filter(({ proto3Optional }) => proto3Optional)) {
    let name = field.name.startsWith("_") ? field.name : `_${field.name}`;
    while (taken.has(name)) name = `X${name}`;
    taken.add(name);
    const oneof = create(OneofDescriptorProtoSchema, { name });
    reader.declare(oneof, reader.placeOf(field).first);
    field.oneofIndex = message.oneofDecl.push(oneof) - 1;
  }
}
