/** Only types come from protobuf-es, so that a gateway to Java interfaces does not load it. */
import type { DescEnum, DescField, DescMessage } from "@bufbuild/protobuf";
import { JsonError, mismatch } from "../../codecs/json/json-error.js";
import { getProperty, type Properties } from "../../codecs/properties.js";
import type { Scalar } from "../../schema/shape.js";
import { objectFrom, setProperty } from "../../v8/set-property.js";
import { at, copyJson, objectOf, readArray, readDate, readScalar } from "./input.js";

type Form = Scalar | "uint32" | "uint64";

/** By the numbers of `FieldDescriptorProto.Type`. */
const FORMS: Readonly<Record<number, Form>> = {
  1: "double",
  2: "float",
  3: "long",
  4: "uint64",
  5: "int",
  6: "uint64",
  7: "uint32",
  8: "boolean",
  9: "string",
  12: "bytes",
  13: "uint32",
  15: "int",
  16: "long",
  17: "int",
  18: "long",
};
const WRAPPER = /^google\.protobuf\.(?:Double|Float|U?Int(?:32|64)|Bool|String|Bytes)Value$/;

/**
 * The inverse of `toJson` for a message; the result is what a client takes in place of one. A field may also have its
 * JSON name or that of the `.proto` file, an enum its constant's name, and a member of a oneof may stand by itself.
 */
export function readProtoMessage(type: DescMessage, value: unknown, depth: number): Properties {
  if (type.typeName === "google.protobuf.Timestamp" && typeof value === "string") return readTimestamp(value);
  const source = objectOf(value, depth);
  const message: Properties = {};
  for (const oneof of type.oneofs) {
    at(oneof.localName, () => {
      const { case: chosen, value } = objectOf(getProperty(source, oneof.localName) ?? {}, depth);
      if (chosen === undefined || chosen === null) return;
      const field = oneof.fields.find(({ localName }) => localName === chosen);
      if (field === undefined) throw JsonError.within(mismatch(`a member of ${oneof.name}`, chosen), "case");
      setProperty(message, oneof.localName, { case: chosen, value: at("value", () => readField(field, value, depth)) });
    });
  }
  for (const field of type.fields) {
    const key = [field.localName, field.jsonName, field.name].find(
      (name) => (getProperty(source, name) ?? null) !== null,
    );
    if (key === undefined) continue;
    at(key, () => {
      const value = readField(field, source[key], depth);
      const { oneof, localName } = field;
      if (oneof === undefined) return setProperty(message, localName, value);
      if (Object.hasOwn(message, oneof.localName)) throw new JsonError(`another member of ${oneof.name} is set`);
      setProperty(message, oneof.localName, { case: localName, value });
    });
  }
  return message;
}

function readField(field: DescField, value: unknown, depth: number): unknown {
  const read = (item: unknown): unknown => readElement(field, item, depth + 1);
  if (field.fieldKind === "list") return readArray(value, depth, read);
  if (field.fieldKind === "map") {
    const readEntry = (key: string, item: unknown) => [String(readProtoScalar(field.mapKey, key)), read(item)] as const;
    return objectFrom(Object.entries(objectOf(value, depth)).map(([key, item]) => at(key, () => readEntry(key, item))));
  }
  // protobuf-es unboxes a wrapper, unless it is in a list, a map or a oneof.
  const boxed = field.oneof === undefined && WRAPPER.test(field.message?.typeName ?? "") && field.message?.fields[0];
  return boxed ? readElement(boxed, value, depth) : read(value);
}

function readElement(field: DescField, value: unknown, depth: number): unknown {
  if (field.enum !== undefined) return readEnum(field.enum, value);
  if (field.message === undefined) {
    const scalar = readProtoScalar(field.scalar, value);
    return "longAsString" in field && field.longAsString && typeof scalar === "bigint" ? String(scalar) : scalar;
  }
  // protobuf-es holds a Struct as the JSON object that it stands for, except within a Value.
  const isJson =
    field.message.typeName === "google.protobuf.Struct" && field.parent.typeName !== "google.protobuf.Value";
  return isJson ? copyJson(objectOf(value, depth), depth) : readProtoMessage(field.message, value, depth);
}

function readProtoScalar(type: number, value: unknown): unknown {
  const form = FORMS[type] as Form;
  if (form !== "uint32" && form !== "uint64") return readScalar(form, "bigint", value);
  const integer = readScalar("bigInteger", "bigint", value) as bigint;
  if (BigInt.asUintN(form === "uint32" ? 32 : 64, integer) !== integer) throw mismatch(`a ${form}`, value);
  return form === "uint32" ? Number(integer) : integer;
}

function readEnum({ values, open, typeName }: DescEnum, value: unknown): number {
  const found = values.find(({ name, localName, number }) => [name, localName, number].includes(value as string));
  if (found !== undefined) return found.number;
  if (open && typeof value === "number") return readScalar("int", "bigint", value) as number;
  throw mismatch(`a constant of ${typeName}`, value);
}

function readTimestamp(text: string): Properties {
  const fraction = /\.(\d{1,9})/.exec(text)?.[1] ?? "";
  return { seconds: BigInt(Math.floor(readDate(text).getTime() / 1000)), nanos: Number(fraction.padEnd(9, "0")) };
}
