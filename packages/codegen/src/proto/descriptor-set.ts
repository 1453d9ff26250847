import { fromBinary } from "@bufbuild/protobuf";
import { protoCamelCase } from "@bufbuild/protobuf/reflect";
import { type FileDescriptorProto, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { CodegenError } from "../model/codegen-error.js";
import type { InputFile } from "../model/input-file.js";
import { isPlainPath, ProtoFile } from "./proto-file.js";

const IDENTIFIER = /^[A-Za-z_]\w*$/;

/** Reads what `buf build -o` and `protoc --descriptor_set_out` write. */
export function readDescriptorSet(input: InputFile): ProtoFile[] {
  return decode(input).map((proto) => {
    // What buf adds about its modules is no part of the API.
    delete proto.$unknown;
    const file = new ProtoFile(proto, `${input.path}!/${proto.name}`);
    checkNames(file);
    for (const { kind, proto: field } of file.declarations) {
      if (kind === "field" || kind === "extension") field.jsonName ||= protoCamelCase(field.name);
    }
    return file;
  });
}

function decode(input: InputFile): FileDescriptorProto[] {
  const bytes = input.read();
  const reason = "this is not a binary FileDescriptorSet";
  let files: FileDescriptorProto[];
  try {
    files = fromBinary(FileDescriptorSetSchema, bytes).file;
  } catch (cause) {
    throw new CodegenError(`${reason} (${(cause as Error).message})`, { file: input.path }, { cause });
  }
  if (files.length === 0) throw new CodegenError(`${reason}, or it holds no file`, { file: input.path });
  return files;
}

/** No parser has vouched for these names, and they become paths and identifiers. */
function checkNames(file: ProtoFile): void {
  const { name, package: packageName } = file.proto;
  if (!isPlainPath(name)) {
    file.fail(file.proto, `the file name ${JSON.stringify(name)} is not a plain relative path`);
  }
  if (packageName !== "" && !packageName.split(".").every((part) => IDENTIFIER.test(part))) {
    file.fail(file.proto, `${JSON.stringify(packageName)} is not a valid package name`);
  }
  for (const { kind, proto } of file.declarations) {
    if (kind === "file" || kind === "extension range" || IDENTIFIER.test(proto.name)) continue;
    file.fail(proto, `${JSON.stringify(proto.name)} is not a valid ${kind} name`);
  }
}
