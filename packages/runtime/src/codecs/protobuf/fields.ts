/** What the generated readers and writers know about fields. */
import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import { WireType } from "@bufbuild/protobuf/wire";
import { Edition, FeatureSet_FieldPresence, isWrapperDesc } from "@bufbuild/protobuf/wkt";

/** Names the function for a message type, for use in generated code. */
export type FunctionNamer = (message: DescMessage) => string;

/** The default of protobuf's own runtimes. */
export const RECURSION_LIMIT = 100;

/** Thrown by generated code at anything unusual. The library then does the work, or words the error. */
export const UNUSUAL = "throw undefined;";

/**
 * Whether a message is a plain object of plain values. The others are left to the library: those
 * with defaults on a prototype, groups, closed enums, or fields that protobuf-es shows as JSON or unwraps.
 */
export function isPlain(message: DescMessage): boolean {
  const { edition } = message.file;
  return edition !== Edition.EDITION_PROTO2 && message.fields.every((field) => isPlainField(field, edition));
}

function isPlainField(field: DescField, edition: Edition): boolean {
  if (field.presence === FeatureSet_FieldPresence.LEGACY_REQUIRED || field.enum?.open === false) return false;
  if (field.message === undefined) {
    return edition === Edition.EDITION_PROTO3 || field.oneof !== undefined || isImplicit(field);
  }
  if ("delimitedEncoding" in field && field.delimitedEncoding) return false;
  return field.message.typeName !== "google.protobuf.Struct" && !isWrapperDesc(field.message);
}

export function isImplicit(field: DescField): boolean {
  return field.presence === FeatureSet_FieldPresence.IMPLICIT;
}

/** How a value is written. An enum is an `int32`, and a message is its bytes. */
export function scalarOf(field: DescField): ScalarType {
  return field.scalar ?? (field.enum === undefined ? ScalarType.BYTES : ScalarType.INT32);
}

/** The method of `WireReader` and `WireWriter`. */
export function methodOf(scalar: ScalarType): string {
  return ScalarType[scalar].toLowerCase();
}

export function isLong(scalar: ScalarType): boolean {
  return ScalarType[scalar].endsWith("64");
}

export function wireTypeOf(scalar: ScalarType): WireType {
  switch (scalar) {
    case ScalarType.STRING:
    case ScalarType.BYTES:
      return WireType.LengthDelimited;
    case ScalarType.DOUBLE:
    case ScalarType.FIXED64:
    case ScalarType.SFIXED64:
      return WireType.Bit64;
    case ScalarType.FLOAT:
    case ScalarType.FIXED32:
    case ScalarType.SFIXED32:
      return WireType.Bit32;
    default:
      return WireType.Varint;
  }
}

export function tagOf(fieldNumber: number, wireType: WireType): number {
  return fieldNumber * 8 + wireType;
}

/** The source of a scalar's zero value. */
export function zeroOf(scalar: ScalarType, longAsString = false): string {
  if (scalar === ScalarType.STRING) return '""';
  if (scalar === ScalarType.BYTES) return "new Uint8Array(0)";
  if (scalar === ScalarType.BOOL) return "false";
  if (isLong(scalar)) return longAsString ? '"0"' : "0n";
  return "0";
}

export function isLongAsString(field: DescField): boolean {
  return "longAsString" in field && field.longAsString;
}

/** Every name from a descriptor enters generated code through this. */
export function quote(name: string): string {
  return JSON.stringify(name);
}
