import { type DescField, type DescMessage, ScalarType } from "@bufbuild/protobuf";
import type { ProtoService } from "./proto-api.js";

/** As `javaBreakingChanges`. Only numbers and types travel, so messages and fields may be renamed, added and removed. */
export function protobufBreakingChanges(before: readonly ProtoService[], after: readonly ProtoService[]): string[] {
  const changes: string[] = [];
  const pairs = new Map<string, [DescMessage, DescMessage]>();
  const compareLater = (old: DescMessage | undefined, now: DescMessage | undefined): void => {
    if (old && now) pairs.set(`${old.typeName} ${now.typeName}`, [old, now]);
  };
  for (const { name, descriptor } of before) {
    const successor = after.find((service) => service.name === name)?.descriptor;
    if (successor === undefined) changes.push(`${name}: the service is gone`);
    for (const old of successor === undefined ? [] : descriptor.methods) {
      const now = successor?.methods.find((method) => method.name === old.name);
      if (now === undefined) changes.push(`${name}.${old.name}: the method is gone`);
      else if (now.methodKind !== old.methodKind)
        changes.push(`${name}.${old.name}: was ${old.methodKind}, is ${now.methodKind}`);
      compareLater(old.input, now?.input);
      compareLater(old.output, now?.output);
    }
  }
  for (const [oldMessage, message] of pairs.values()) {
    for (const old of oldMessage.fields) {
      const subject = `${oldMessage.typeName}.${old.name}`;
      const moved = message.fields.find(({ name, number }) => name === old.name && number !== old.number);
      const now = message.fields.find(({ number }) => number === old.number);
      if (moved !== undefined) changes.push(`${subject}: was field ${old.number}, is field ${moved.number}`);
      else if (now !== undefined && typeOf(now) !== typeOf(old))
        changes.push(`${subject}: was ${typeOf(old)}, is ${typeOf(now)}`);
      else compareLater(old.message, now?.message);
      for (const value of old.enum?.values ?? []) {
        const renumbered = now?.enum?.values.find(({ name, number }) => name === value.name && number !== value.number);
        if (renumbered)
          changes.push(`${value.parent.typeName}.${value.name}: was ${value.number}, is ${renumbered.number}`);
      }
    }
  }
  return [...new Set(changes)];
}

function typeOf(field: DescField): string {
  const scalar = (type: ScalarType): string => ScalarType[type].toLowerCase();
  const value = field.scalar === undefined ? (field.message ? "message" : "enum") : scalar(field.scalar);
  if (field.fieldKind === "map") return `map<${scalar(field.mapKey)}, ${value}>`;
  return field.fieldKind === "list" ? `repeated ${value}` : value;
}
