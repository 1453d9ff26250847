import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, sep } from "node:path";
import { clone, createFileRegistry, fromBinary, toJson } from "@bufbuild/protobuf";
import { type FileDescriptorProto, FileDescriptorProtoSchema, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { type InputFile, type ReadContext, readText } from "../../model/input-file.js";
import type { ProtoApi } from "../../model/proto-api.js";
import { protoDeclarations } from "../../model/proto-declarations.js";
import { readProtos } from "../read-protos.js";

export const CORPUS = join(import.meta.dirname, "corpus");
export const context: ReadContext = { text: (file) => readText(file), selects: () => true, warn: () => {} };

export function memoryFile(name: string, content: string | Uint8Array): InputFile {
  return { path: name, name, read: () => Buffer.from(content) };
}

/** Compiles texts, by file name. */
export function compile(files: Record<string, string | Uint8Array>): ProtoApi {
  return readProtos(
    Object.entries(files).map(([name, content]) => memoryFile(name, content)),
    [],
    context,
  );
}

export function protosIn(folder: string): InputFile[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".proto"))
    .sort()
    .map((name) => ({
      path: join(folder, name),
      name: name.replaceAll(sep, "/"),
      read: () => readFileSync(join(folder, name)),
    }));
}

/** The descriptor set that `buf build` makes of a folder. It throws what buf says about a bad file. */
export function bufBuild(folder: string, ...flags: string[]): Buffer {
  const buf = createRequire(import.meta.url).resolve("@bufbuild/buf/bin/buf");
  const args = [buf, "build", "--as-file-descriptor-set", "--output", "-", ...flags];
  return execFileSync(process.execPath, args, { cwd: folder, stdio: "pipe", maxBuffer: 2 ** 30 });
}

/** Pairs each of our descriptors with buf's, as JSON that spells out custom options, lines and comments. */
export function besideBuf(api: ProtoApi, descriptorSet: Uint8Array): { name: string; ours: unknown; buf: unknown }[] {
  const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, descriptorSet));

  function comparable(original: FileDescriptorProto): unknown {
    const file = clone(FileDescriptorProtoSchema, original);
    const locations = new Map(file.sourceCodeInfo?.location.map((each) => [each.path.join(), each]));
    file.sourceCodeInfo = undefined;
    const source = protoDeclarations(file)
      .filter(({ kind }) => kind !== "file" && kind !== "extension range")
      .map(({ path, proto }) => {
        const { span, leadingComments, trailingComments } = locations.get(path.join()) ?? {};
        const lines = span && [span[0], span.length === 4 ? span[2] : span[0]];
        // Unlike protoc, buf ends some trailing comments without their line break.
        return { name: "name" in proto && proto.name, lines, leadingComments, trailing: trailingComments?.trimEnd() };
      });
    return { descriptor: toJson(FileDescriptorProtoSchema, file, { registry }), source };
  }

  return api.files
    .filter(({ exported }) => exported)
    .map(({ descriptor: { proto } }) => {
      const theirs = registry.getFile(proto.name);
      return { name: proto.name, ours: comparable(proto), buf: theirs && comparable(theirs.proto) };
    });
}
