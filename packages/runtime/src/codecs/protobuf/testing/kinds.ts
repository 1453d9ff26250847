import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { createFileRegistry, type FileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";

const buf = createRequire(import.meta.url).resolve("@bufbuild/buf/bin/buf");
const descriptors = execFileSync(process.execPath, [buf, "build", "--as-file-descriptor-set", "-o", "-"], {
  cwd: fileURLToPath(new URL(".", import.meta.url)),
});

/** The `.proto` files of this folder. */
export const registry: FileRegistry = createFileRegistry(fromBinary(FileDescriptorSetSchema, descriptors));
