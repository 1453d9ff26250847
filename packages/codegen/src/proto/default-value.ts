import {
  type FieldDescriptorProto,
  FieldDescriptorProto_Label as Label,
  FieldDescriptorProto_Type as Type,
} from "@bufbuild/protobuf/wkt";
import type { ProtoFile } from "./proto-file.js";
import type { Symbols } from "./symbols.js";
import type { Token } from "./syntax/lexer.js";
import { integerValue, stringBytes } from "./syntax/literals.js";
import type { WrittenOption } from "./syntax/reader.js";

const BYTE_ESCAPES = new Map(["\tt", "\nn", "\rr", '""', "''", "\\\\"].map((pair) => [pair.charCodeAt(0), pair[1]]));

/** Checks `[default = ...]` against the field's type, and spells it as a descriptor does. */
export function defaultValue(
  field: FieldDescriptorProto,
  { at, value }: WrittenOption,
  file: ProtoFile,
  symbols: Symbols,
): string {
  const fail = file.failAt.bind(file);
  if (file.proto.syntax === "proto3") fail(at, "proto3 has no default values");
  if (field.label === Label.REPEATED || field.type === Type.MESSAGE || field.type === Type.GROUP) {
    fail(at, "only a single scalar or enum can have a default value");
  }
  const text = value.map((token) => token.text).join("");
  const last = value.at(-1) as Token;
  const negative = text.startsWith("-");
  const expected = (what: string): never => fail(value[0], `the default value of ${field.name} must be ${what}`);
  switch (field.type) {
    case Type.BOOL:
      return text === "true" || text === "false" ? text : expected("true or false");
    case Type.STRING:
      return last.kind === "string" ? stringBytes(value, fail).toString() : expected("a string");
    case Type.BYTES:
      return last.kind === "string" ? Array.from(stringBytes(value, fail), escapeByte).join("") : expected("a string");
    case Type.ENUM: {
      const type = symbols.get(field.typeName.slice(1));
      const known = type?.kind === "enum" && type.proto.value.some(({ name }) => name === text);
      return known ? text : expected(`a value of ${field.typeName.slice(1)}`);
    }
    case Type.FLOAT:
    case Type.DOUBLE: {
      if (last.text === "nan") return "nan";
      const magnitude = last.text === "inf" ? Number.POSITIVE_INFINITY : (floatValue(last) ?? expected("a number"));
      return (negative ? "-" : "") + formatFloat(magnitude, field.type === Type.FLOAT);
    }
    default: {
      const type = Type[field.type];
      const integer = last.kind === "integer" ? integerValue(last) * (negative ? -1n : 1n) : expected("an integer");
      const wrap = /^(?:UINT|FIXED)/.test(type) ? BigInt.asUintN : BigInt.asIntN;
      const fits = wrap(Number(type.slice(-2)), integer) === integer;
      return fits ? String(integer) : expected(`in the range of ${type.toLowerCase()}`);
    }
  }
}

function escapeByte(byte: number): string {
  const letter = BYTE_ESCAPES.get(byte);
  if (letter !== undefined) return `\\${letter}`;
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : `\\${byte.toString(8).padStart(3, "0")}`;
}

function floatValue(token: Token): number | undefined {
  if (token.kind === "integer") return Number(integerValue(token));
  return token.kind === "float" ? Number.parseFloat(token.text) : undefined;
}

/** As protoc has it: C's `%g` with the type's sure digits, or with all of them if those do not give the value back. */
function formatFloat(magnitude: number, single: boolean): string {
  const [round, sure, all] = single ? [Math.fround, 6, 9] : [Number, 15, 17];
  const value = round(magnitude);
  if (value === Number.POSITIVE_INFINITY) return "inf";
  const subnormal = single && value > 0 && value < 2 ** -126;
  const precision = !subnormal && round(Number(value.toPrecision(sure))) === value ? sure : all;
  const [mantissa = "", exponent = ""] = value.toExponential(precision - 1).split("e");
  const trimmed = (digits: string): string => digits.replace(/\.0*$|(\.\d*[1-9])0*$/, "$1");
  if (Number(exponent) >= -4 && Number(exponent) < precision) return trimmed(value.toPrecision(precision));
  return `${trimmed(mantissa)}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
}
