/** Writes the source of `(writer, value) => void`, where `value` is a message or a plain object of its fields. */
import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { WireType } from "@bufbuild/protobuf/wire";
import {
  type FunctionNamer,
  isImplicit,
  isLong,
  isLongAsString,
  methodOf,
  quote,
  scalarOf,
  tagOf,
  UNUSUAL,
  wireTypeOf,
  zeroOf,
} from "./fields.js";

export function writerSource(message: DescMessage, nameOf: FunctionNamer): string {
  const fields = message.fields.toSorted((a, b) => a.number - b.number);
  return `(writer, message) => {
    if (typeof message !== "object" || message === null) ${UNUSUAL}
    let value;
    ${fields.map((field) => fieldSource(field, nameOf)).join("\n")}
    if (message.$unknown !== undefined && message.$typeName === ${quote(message.typeName)}) {
      for (const { no, wireType, data } of message.$unknown) { writer.uint32(no * 8 + wireType); writer.raw(data); }
    }
  }`;
}

function fieldSource(field: DescField, nameOf: FunctionNamer): string {
  const key = quote(field.localName);
  const tagged = (value: string): string => taggedSource(field.number, field, value, nameOf);
  if (field.oneof !== undefined) {
    return `value = message[${quote(field.oneof.localName)}];
      if (value?.case === ${key}) { ${tagged("value.value")} }`;
  }
  const ifSet = (condition: string, body: string): string =>
    `value = message[${key}]; if (value != null && ${condition}) { ${body} }`;
  const delimited = (body: string): string => delimitedSource(field.number, body);
  if (field.fieldKind === "map") {
    const keyTag = tagOf(1, wireTypeOf(field.mapKey));
    const entry = `${tagSource(keyTag)} ${keySource(field.mapKey)} ${taggedSource(2, field, "item", nameOf)}`;
    return ifSet("true", `for (const key of Object.keys(value)) { const item = value[key]; ${delimited(entry)} }`);
  }
  if (field.fieldKind === "list") {
    const each = (body: string): string =>
      `if (!Array.isArray(value)) ${UNUSUAL} for (const item of value) { ${body} }`;
    const packed = field.packed && wireTypeOf(scalarOf(field)) !== WireType.LengthDelimited;
    return ifSet(
      "value.length !== 0",
      packed ? delimited(each(scalarSource(scalarOf(field), "item", isLongAsString(field)))) : each(tagged("item")),
    );
  }
  return ifSet(field.fieldKind !== "message" && isImplicit(field) ? notZero(field) : "true", tagged("value"));
}

function taggedSource(fieldNumber: number, field: DescField, value: string, nameOf: FunctionNamer): string {
  const scalar = scalarOf(field);
  if (field.message !== undefined) return delimitedSource(fieldNumber, `${nameOf(field.message)}(writer, ${value});`);
  return `${tagSource(tagOf(fieldNumber, wireTypeOf(scalar)))} ${scalarSource(scalar, value, isLongAsString(field))}`;
}

function delimitedSource(fieldNumber: number, body: string): string {
  const tag = tagOf(fieldNumber, WireType.LengthDelimited);
  return `{ ${tagSource(tag)} const start = writer.fork(); ${body} writer.join(start); }`;
}

function tagSource(tag: number): string {
  return `writer.${tag < 0x80 ? "byte" : "uint32"}(${tag});`;
}

/** The writer's methods check types and ranges themselves. */
function scalarSource(scalar: ScalarType, value: string, fromString: boolean): string {
  return `writer.${methodOf(scalar)}(${fromString && isLong(scalar) ? `BigInt(${value})` : value});`;
}

/** The keys of a record are strings, whatever the map's key type. */
function keySource(scalar: ScalarType): string {
  if (scalar === ScalarType.BOOL) return 'writer.bool(key !== "false");';
  return scalarSource(scalar, scalar === ScalarType.STRING || isLong(scalar) ? "key" : "Number.parseInt(key)", true);
}

function notZero(field: DescField): string {
  const scalar = scalarOf(field);
  switch (scalar) {
    case ScalarType.BYTES:
      return "value.byteLength !== 0";
    case ScalarType.FLOAT:
    case ScalarType.DOUBLE:
      return "!Object.is(value, 0)";
    default:
      return `value !== ${zeroOf(scalar, isLongAsString(field))}`;
  }
}
