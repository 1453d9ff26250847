import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { buildOnce, digestOf, filesIn } from "../build-cache.js";
import { run } from "../run.js";
import { classPathOf, QUICK_START, TARGET } from "./maven.js";

const GENERATOR = "org.apache.dubbo.gen.tri.Dubbo3TripleGenerator";

/** Writes Java messages and Triple stubs for all .proto files below `roots`, which are also the import paths. */
export async function compileProtos(roots: readonly string[], out: string): Promise<void> {
  const tools = await installProtoc();
  mkdirSync(out, { recursive: true });
  await run(join(tools, "protoc"), [
    ...[...roots, tools].map((root) => `--proto_path=${root}`),
    `--java_out=${out}`,
    `--plugin=protoc-gen-dubbo=${join(tools, "protoc-gen-dubbo")}`,
    `--dubbo_out=${out}`,
    ...roots.flatMap(filesIn).filter((file) => file.endsWith(".proto")),
  ]);
}

/** A folder with protoc, `dubbo-compiler` as its plugin, and the well-known types. */
async function installProtoc(): Promise<string> {
  const classPath = await classPathOf("protoc");
  const artifact = (name: RegExp): string => classPath.split(delimiter).find((path) => name.test(path)) as string;
  const plugin = `#!/bin/sh\nexec java ${QUICK_START.join(" ")} -cp '${await classPathOf("dubbo-compiler")}' ${GENERATOR}\n`;
  const tools = join(TARGET, "protoc");
  await buildOnce(tools, digestOf([], classPath, plugin), async () => {
    writeFileSync(join(tools, "protoc-gen-dubbo"), plugin, { mode: 0o755 });
    copyFileSync(artifact(/protoc-[^/]+\.exe$/), join(tools, "protoc"));
    chmodSync(join(tools, "protoc"), 0o755);
    await run("jar", ["xf", artifact(/protobuf-java-[\d.]+\.jar$/), "google/protobuf"], { cwd: tools });
  });
  return tools;
}
