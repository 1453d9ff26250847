/**
 * Writes the source of `(reader, depth, end) => message`. `depth` counts the levels still allowed.
 * Without `end`, the message starts with its length.
 */

import type { DescField, DescMessage, DescOneof, ScalarType } from "@bufbuild/protobuf";
import { WireType } from "@bufbuild/protobuf/wire";
import {
  type FunctionNamer,
  isImplicit,
  isLongAsString,
  methodOf,
  quote,
  scalarOf,
  tagOf,
  UNUSUAL,
  wireTypeOf,
  zeroOf,
} from "./fields.js";
import { emptyCost } from "./proto-cost.js";

/** The library checks the longest tags for overflow. */
const LONGEST_USUAL_TAG_BYTES = 4;

export function readerSource(message: DescMessage, nameOf: FunctionNamer): string {
  const members = message.members.map((member, index) => ({
    member,
    key: quote(member.localName),
    variable: `v${index}`,
    initial: initialOf(member),
  }));
  const cases = members.flatMap(({ member, variable }) =>
    (member.kind === "oneof" ? member.fields : [member]).map((field) => casesOf(field, variable, nameOf)),
  );
  const always = members.filter(({ initial }) => initial !== undefined);
  const ifSet = members.filter(({ initial }) => initial === undefined);
  return `(reader, depth, end = reader.uint32() + reader.position) => {
    if (depth === 0) ${UNUSUAL}
    reader.spend(${emptyCost(message)});
    let unknown${members.map(({ variable, initial }) => `, ${variable} = ${initial}`).join("")};
    while (reader.position < end) {
      const start = reader.position, tag = reader.uint32();
      if (reader.position - start > ${LONGEST_USUAL_TAG_BYTES}) ${UNUSUAL}
      switch (tag) {
        ${cases.join("\n")}
        default: {
          const no = tag >>> 3, wireType = tag & 7;
          if ([${[0, ...message.fields.map(({ number }) => number)]}].includes(no)) ${UNUSUAL}
          (unknown ??= []).push({ no, wireType, data: reader.skip(wireType, no, depth - 1) });
        }
      }
    }
    if (reader.position !== end) ${UNUSUAL}
    const message = { $typeName: ${quote(message.typeName)}${always.map((m) => `, ${m.key}: ${m.variable}`).join("")} };
    ${ifSet.map(({ key, variable }) => `if (${variable} !== undefined) message[${key}] = ${variable};`).join("\n")}
    if (unknown !== undefined) message.$unknown = unknown;
    return message;
  }`;
}

/** Undefined for a field that is absent until it is set. */
function initialOf(member: DescField | DescOneof): string | undefined {
  if (member.kind === "oneof") return "{ case: undefined }";
  if (member.fieldKind === "list") return "[]";
  if (member.fieldKind === "map") return "{}";
  if (member.fieldKind === "message" || !isImplicit(member)) return undefined;
  return zeroOf(scalarOf(member), isLongAsString(member));
}

function casesOf(field: DescField, variable: string, nameOf: FunctionNamer): string {
  const wireType = wireTypeOf(scalarOf(field));
  const on = (type: WireType, body: string): string => `case ${tagOf(field.number, type)}: { ${body} break; }`;
  const value = valueSource(field, nameOf);
  if (field.fieldKind === "map") return on(WireType.LengthDelimited, entrySource(field, variable, value, nameOf));
  if (field.fieldKind === "list") {
    const single = on(wireType, `${variable}.push(${value});`);
    const packed = `const stop = reader.uint32() + reader.position; while (reader.position < stop) ${variable}.push(${value});`;
    return wireType === WireType.LengthDelimited ? single : `${single}\n${on(WireType.LengthDelimited, packed)}`;
  }
  const key = quote(field.localName);
  // A message that occurs twice is merged, which the library does.
  const repeated = field.oneof === undefined ? `${variable} !== undefined` : `${variable}.case === ${key}`;
  const guard = field.fieldKind === "message" ? `if (${repeated}) ${UNUSUAL}` : "";
  return on(
    wireType,
    `${guard} ${variable} = ${field.oneof === undefined ? value : `{ case: ${key}, value: ${value} }`};`,
  );
}

/** Reads an entry as encoders write it: the key, then the value, either of which may be left out. */
function entrySource(
  field: DescField & { fieldKind: "map" },
  variable: string,
  value: string,
  nameOf: FunctionNamer,
): string {
  const scalar = scalarOf(field);
  const nextTag = "tag = reader.position < stop ? reader.uint32() : -1;";
  return `const stop = reader.uint32() + reader.position;
    let tag, key = ${zeroOf(field.mapKey)}, value = ${field.message === undefined ? zeroOf(scalar) : "undefined"};
    ${nextTag}
    if (tag === ${tagOf(1, wireTypeOf(field.mapKey))}) { key = ${scalarSource(field.mapKey)}; ${nextTag} }
    if (tag === ${tagOf(2, wireTypeOf(scalar))}) { value = ${value}; ${nextTag} }
    ${field.message === undefined ? "" : `value ??= ${nameOf(field.message)}(reader, depth - 1, reader.position);`}
    if (tag !== -1 || key in Object.prototype) ${UNUSUAL}
    reader.setEntry(${variable}, String(key), value);`;
}

function valueSource(field: DescField, nameOf: FunctionNamer): string {
  if (field.message !== undefined) return `${nameOf(field.message)}(reader, depth - 1)`;
  const value = scalarSource(scalarOf(field));
  return isLongAsString(field) ? `String(${value})` : value;
}

function scalarSource(scalar: ScalarType): string {
  return `reader.${methodOf(scalar)}()`;
}
