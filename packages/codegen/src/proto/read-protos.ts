import {
  create,
  createFileRegistry,
  type DescFile,
  type DescMethod,
  type FileRegistry,
  getOption,
} from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { CodegenError } from "../model/codegen-error.js";
import type { InputFile, ReadContext } from "../model/input-file.js";
import { type ProtoApi, protoService } from "../model/proto-api.js";
import { isWellKnown } from "./bundled-files.js";
import { checkRules } from "./check-rules.js";
import { checkTypes } from "./check-types.js";
import { http } from "./gen/google/api/annotations_pb.js";
import type { HttpRule } from "./gen/google/api/http_pb.js";
import { linkTypes } from "./link-types.js";
import { loadFiles } from "./load-files.js";
import { setCustomOptions, setStandardOptions } from "./options.js";
import type { ProtoFile } from "./proto-file.js";
import { Symbols } from "./symbols.js";

/**
 * Compiles `.proto` files to descriptors. A file with another ending is read as a binary descriptor set.
 * `importable` is the import path: each file's `name` is what an import calls it.
 */
export function readProtos(
  inputFiles: readonly InputFile[],
  importable: readonly InputFile[],
  context: ReadContext,
): ProtoApi {
  const { files, inputs, bundled } = loadFiles(inputFiles, importable, context);
  for (const { text, path } of inputs) if (text?.trim() === "") context.warn(`${path} is empty`);
  const own = files.filter(({ proto }) => !isWellKnown(proto.name));
  const symbols = new Symbols();
  for (const file of files) symbols.add(file);
  for (const file of own) {
    linkTypes(file, symbols);
    setStandardOptions(file, symbols);
    checkRules(file, symbols);
  }
  const registry = describe(files);
  const descriptorOf = ({ proto }: ProtoFile): DescFile => registry.getFile(proto.name) as DescFile;
  for (const file of own) {
    checkTypes(descriptorOf(file), file);
    setCustomOptions(file, symbols, registry);
  }
  return {
    files: own.map((file) => ({ descriptor: descriptorOf(file), exported: !bundled.has(file) })),
    services: [...inputs].flatMap((file) =>
      descriptorOf(file)
        .services.filter(({ typeName }) => context.selects(typeName))
        .map((service) =>
          protoService(service, new Map(service.methods.map((each) => [each.name, httpRule(each, file)]))),
        ),
    ),
  };
}

/** The descriptors share the files' messages, and so see the options that are set later. */
function describe(files: readonly ProtoFile[]): FileRegistry {
  try {
    return createFileRegistry(create(FileDescriptorSetSchema, { file: files.map(({ proto }) => proto) }));
  } catch (cause) {
    // Sources have been checked by now, so the fault is in a descriptor set.
    const suspects = files.filter(({ text, path }) => text === undefined && path.includes("!/"));
    const file = [...new Set(suspects.map(({ path }) => path.split("!/")[0]))].join(", ");
    throw new CodegenError(`the descriptors are not valid: ${(cause as Error).message}`, { file }, { cause });
  }
}

/** A descriptor set holds an option as bytes that nothing has checked yet. */
function httpRule(method: DescMethod, file: ProtoFile): HttpRule {
  try {
    return getOption(method, http);
  } catch (cause) {
    return file.fail(
      method.proto,
      `the google.api.http option of ${method.name} is damaged: ${(cause as Error).message}`,
    );
  }
}
