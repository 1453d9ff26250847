import { create } from "@bufbuild/protobuf";
import {
  type EnumDescriptorProto,
  EnumDescriptorProto_EnumReservedRangeSchema,
  EnumDescriptorProtoSchema,
  type EnumValueDescriptorProto,
  EnumValueDescriptorProtoSchema,
} from "@bufbuild/protobuf/wkt";
import { parseOptionList, parseOptionStatement } from "./parse-option.js";
import { MAX_INT32, parseRanges, parseReserved } from "./parse-ranges.js";
import type { Reader } from "./reader.js";

const MIN_INT32 = -(2 ** 31);

export function parseEnum(reader: Reader): EnumDescriptorProto {
  const enumeration = create(EnumDescriptorProtoSchema);
  const written = reader.declare(enumeration, reader.expect("enum"));
  written.parts.name = reader.name("the enum's name");
  enumeration.name = written.parts.name.text;

  function reserve(start: number, end: number): object {
    const range = create(EnumDescriptorProto_EnumReservedRangeSchema, { start, end });
    enumeration.reservedRange.push(range);
    return range;
  }

  reader.body(written, () => {
    if (reader.at("option")) written.options.push(parseOptionStatement(reader));
    else if (!reader.at("reserved")) enumeration.value.push(parseValue(reader));
    else parseReserved(reader, enumeration.reservedName, () => parseRanges(reader, MIN_INT32, MAX_INT32, reserve));
  });
  return enumeration;
}

function parseValue(reader: Reader): EnumValueDescriptorProto {
  const value = create(EnumValueDescriptorProtoSchema);
  const written = reader.declare(value);
  value.name = reader.name("an enum value's name").text;
  reader.expect("=");
  written.parts.number = reader.peek();
  value.number = reader.integer("an enum value's number", MIN_INT32, MAX_INT32);
  written.options = parseOptionList(reader);
  written.last = reader.expect(";");
  return value;
}
