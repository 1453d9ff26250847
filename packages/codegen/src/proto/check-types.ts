import type { DescEnumValue, DescExtension, DescField, DescFile, DescOneof } from "@bufbuild/protobuf";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import type { ProtoFile } from "./proto-file.js";

/** The rules that need resolved features, or the names that `@bufbuild/protobuf` gives to properties. */
export function checkTypes(descriptor: DescFile, file: ProtoFile): void {
  // Unrelated files may each give a number to an option, so only those of one file are compared.
  const extensions = new Map<string, DescExtension>();
  for (const type of nestedTypes(descriptor)) {
    if (type.kind === "message") {
      for (const members of [type.members, ...type.oneofs.map(({ fields }) => fields)]) checkProperties(members, file);
      const closed = file.proto.syntax === "proto3" && type.fields.find((field) => field.enum?.open === false);
      if (closed)
        file.fail(closed.proto, `a proto3 message cannot use the closed enum ${closed.enum?.typeName}`, "type");
    } else if (type.kind === "enum") {
      checkProperties(type.values, file);
      const [first] = type.values;
      if (type.open && first?.number) file.fail(first.proto, "the first value of an open enum must be 0", "number");
    } else if (type.kind === "extension") {
      const slot = `the number ${type.number} of ${type.extendee.typeName}`;
      const other = extensions.get(slot);
      if (other) file.fail(type.proto, `${slot} is already used by ${other.name}`, "number");
      extensions.set(slot, type);
    }
  }
}

/** protoc lets some of these pass, but one of the two would lose its value. */
function checkProperties(members: readonly (DescField | DescOneof | DescEnumValue)[], file: ProtoFile): void {
  const names = new Map<string, string>();
  for (const { name, localName, proto } of members) {
    const other = names.get(localName);
    if (other) file.fail(proto, `${other} and ${name} would both be the property ${localName}; rename one`);
    names.set(localName, name);
  }
}
