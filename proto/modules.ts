import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { emitProto } from "../packages/codegen/src/emit/proto/emit-proto.js";
import { createRenderer } from "../packages/codegen/src/emit/templates.js";
import { readText } from "../packages/codegen/src/model/input-file.js";
import { readProtos } from "../packages/codegen/src/proto/read-protos.js";

export const ROOT = join(import.meta.dirname, "..");

/** The schemas that each committed folder of generated code is made from. */
export const FOLDERS: Readonly<Record<string, readonly string[]>> = {
  "packages/runtime/src/transport/triple/gen": [
    "org/apache/dubbo/triple/wrapper.proto",
    "google/rpc/status.proto",
    "grpc/health/v1/health.proto",
    "grpc/reflection/v1/reflection.proto",
    "grpc/reflection/v1alpha/reflection.proto",
  ],
  "packages/runtime/src/registry/gen": ["org/apache/dubbo/metadata/metadata_service_v2.proto"],
  "packages/runtime/src/registry/nacos/gen": ["nacos/payload.proto"],
  "packages/codegen/src/proto/gen": ["google/api/annotations.proto", "google/api/http.proto"],
};

/**
 * What a folder should hold, by path below it. Unlike a user's output it has no `index.ts`, so that each schema is
 * loaded only where it is used, and it imports the runtime by a relative path.
 */
export function generateFolder(folder: string): Map<string, string> {
  const inputs = (FOLDERS[folder] ?? []).map((name) => {
    const path = join(ROOT, "proto", name);
    return { path, name, read: () => readFileSync(path) };
  });
  const api = readProtos(inputs, inputs, { text: (file) => readText(file), selects: () => true, warn: console.warn });
  return new Map(
    emitProto(api, { runtimeModule: "<runtime>", render: createRenderer() }).map(({ path, source, code }) => {
      const runtime = posix.relative(posix.dirname(`/${folder}/${path}`), "/packages/runtime/src/codegen-v1.js");
      const header = `// Generated from proto/${source} by "npm run generate". Do not edit.`;
      return [path, `${header}\n\n${code.replaceAll("<runtime>", runtime)}`];
    }),
  );
}
