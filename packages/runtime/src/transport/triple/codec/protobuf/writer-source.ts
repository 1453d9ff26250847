/** Writes the source of `(writer, value) => void`, where `value` is a message or a plain object of its fields. */
import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { WireType } from "@bufbuild/protobuf/wire";
import {
  type FunctionNamer,
  isImplicit,
  isLong,
  methodOf,
  quote,
  scalarOf,
  tagOf,
  UNUSUAL,
  wireTypeOf,
} from "./fields.js";

export function writerSource(message: DescMessage, nameOf: FunctionNamer): string {
  const fields = message.fields.toSorted((a, b) => a.number - b.number);
  return `(writer, message) => {
    if (typeof message !== "object" || message === null) ${UNUSUAL}
    let value;
    ${fields.map((field) => fieldSource(field, nameOf)).join("\n")}
    if (message.$unknown !== undefined && message.$typeName === ${quote(message.typeName)}) {
      for (const { no, wireType, data } of message.$unknown) writer.tag(no, wireType).raw(data);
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
  const delimited = (body: string): string =>
    `writer.uint32(${tagOf(field.number, WireType.LengthDelimited)}).fork(); ${body} writer.join();`;
  if (field.fieldKind === "map") {
    const keyTag = tagOf(1, wireTypeOf(field.mapKey));
    const entry = `writer.uint32(${keyTag}); ${keySource(field.mapKey)} ${taggedSource(2, field, "item", nameOf)}`;
    return ifSet("true", `for (const key of Object.keys(value)) { const item = value[key]; ${delimited(entry)} }`);
  }
  if (field.fieldKind === "list") {
    const each = (body: string): string =>
      `if (!Array.isArray(value)) ${UNUSUAL} for (const item of value) { ${body} }`;
    const packed = field.packed && wireTypeOf(scalarOf(field)) !== WireType.LengthDelimited;
    return ifSet(
      "value.length !== 0",
      packed ? delimited(each(scalarSource(scalarOf(field), "item"))) : each(tagged("item")),
    );
  }
  return ifSet(field.fieldKind !== "message" && isImplicit(field) ? notZero(scalarOf(field)) : "true", tagged("value"));
}

function taggedSource(fieldNumber: number, field: DescField, value: string, nameOf: FunctionNamer): string {
  const scalar = scalarOf(field);
  const tag = `writer.uint32(${tagOf(fieldNumber, wireTypeOf(scalar))})`;
  if (field.message === undefined) return `${tag}; ${scalarSource(scalar, value)}`;
  return `${tag}.fork(); ${nameOf(field.message)}(writer, ${value}); writer.join();`;
}

/** The writer's methods check types and ranges themselves. */
function scalarSource(scalar: ScalarType, value: string): string {
  return `writer.${methodOf(scalar)}(${value});`;
}

/** The keys of a record are strings, whatever the map's key type. */
function keySource(scalar: ScalarType): string {
  if (scalar === ScalarType.BOOL) return 'writer.bool(key !== "false");';
  return scalarSource(scalar, scalar === ScalarType.STRING || isLong(scalar) ? "key" : "Number.parseInt(key)");
}

function notZero(scalar: ScalarType): string {
  switch (scalar) {
    case ScalarType.STRING:
      return 'value !== ""';
    case ScalarType.BYTES:
      return "value.byteLength !== 0";
    case ScalarType.BOOL:
      return "value !== false";
    case ScalarType.FLOAT:
    case ScalarType.DOUBLE:
      return "!Object.is(value, 0)";
    default:
      return isLong(scalar) ? "value !== 0n && value != 0" : "value !== 0";
  }
}
