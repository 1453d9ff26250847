import { chmodSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { buildOnce, digestOf, filesIn } from "../build-cache.js";
import { run } from "../run.js";
import { classPathOf, TARGET } from "./maven.js";
import { tripleStubsOf } from "./triple-stubs.js";

/** Writes Java messages and Triple stubs for all .proto files below `roots`, which are also the import paths. */
export async function compileProtos(roots: readonly string[], out: string): Promise<void> {
  const tools = await installProtoc();
  const descriptors = join(out, "descriptors.binpb");
  mkdirSync(out, { recursive: true });
  await run(join(tools, "protoc"), [
    ...[...roots, tools].map((root) => `--proto_path=${root}`),
    `--java_out=${out}`,
    `--descriptor_set_out=${descriptors}`,
    "--include_imports",
    ...roots.flatMap(filesIn).filter((file) => file.endsWith(".proto")),
  ]);
  for (const type of createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(descriptors)))) {
    if (type.kind !== "service") continue;
    for (const [path, source] of tripleStubsOf(type)) writeFileSync(join(out, path), source);
  }
}

/** A folder with protoc and the well-known types. */
async function installProtoc(): Promise<string> {
  const classPath = await classPathOf("protoc");
  const artifact = (name: RegExp): string => classPath.split(delimiter).find((path) => name.test(path)) as string;
  const tools = join(TARGET, "protoc");
  await buildOnce(tools, digestOf([], classPath), async () => {
    copyFileSync(artifact(/protoc-[^/]+\.exe$/), join(tools, "protoc"));
    chmodSync(join(tools, "protoc"), 0o755);
    await run("jar", ["xf", artifact(/protobuf-java-[\d.]+\.jar$/), "google/protobuf"], { cwd: tools });
  });
  return tools;
}
