import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, relative } from "node:path";
import { buildOnce, digestOf, filesIn } from "../build-cache.js";
import { run } from "../run.js";
import { classPathOf, JAVA_PROJECT, QUICK_START, TARGET } from "./maven.js";
import { compileProtos } from "./protoc.js";
import { type DubboVersion, folderOf, partOf, SUITES } from "./suite.js";

const BUILD_SCRIPTS = ["compile.ts", "protoc.ts"].map((name) => join(import.meta.dirname, name));

export interface CompiledSuite {
  /** The folder of the suite's own class files. */
  readonly classes: string;
  /** Those, the shared classes, Dubbo and the libraries. */
  readonly classPath: string;
}

/** Compiles a suite, with `-parameters`, unless it is unchanged since the last time. */
export async function compileSuite(suite: string, version: DubboVersion = "3.3"): Promise<CompiledSuite> {
  const shared = await compile(join(JAVA_PROJECT, "shared"), version, await classPathOf(`dubbo-${version}`));
  return compile(suite, version, shared.classPath, readFileSync(join(shared.classes, "..", ".digest"), "utf8"));
}

async function compile(suite: string, version: DubboVersion, libraries: string, after = ""): Promise<CompiledSuite> {
  const out = join(TARGET, version, relative(SUITES, folderOf(suite)).replaceAll(/\W/g, "_"));
  const classes = join(out, "classes");
  const sourceRoots = [...partOf(suite, "api", version), ...partOf(suite, "peer", version)];
  const protoRoots = partOf(suite, "proto", version);
  const resourceRoots = partOf(suite, "resources", version);
  const inputs = [...BUILD_SCRIPTS, ...[...sourceRoots, ...protoRoots, ...resourceRoots].flatMap(filesIn)];

  await buildOnce(out, digestOf(inputs, libraries, after), async () => {
    const rename = version < "2.7" ? inNamesOfDubbo26 : undefined;
    const staged = join(out, "sources");
    copy(resourceRoots, classes, rename);
    if (rename) copy(sourceRoots, staged, rename);
    if (protoRoots.length > 0) await compileProtos(protoRoots, staged);
    const sources = [staged, ...(rename ? [] : sourceRoots)].flatMap(filesIn).filter((file) => file.endsWith(".java"));
    const usesLombok = sources.some((file) => readFileSync(file, "utf8").includes("lombok"));
    await run("javac", [
      ...QUICK_START.map((flag) => `-J${flag}`),
      ...["-parameters", "-g", "-nowarn", "-encoding", "UTF-8", "-cp", libraries, "-d", classes],
      ...(usesLombok ? ["-processor", "lombok.launch.AnnotationProcessorHider$AnnotationProcessor"] : ["-proc:none"]),
      ...sources,
    ]);
  });
  return { classes, classPath: classes + delimiter + libraries };
}

function inNamesOfDubbo26(text: string): string {
  return text.replaceAll("org.apache.dubbo", "com.alibaba.dubbo").replaceAll(/\bRemotingServer\b/g, "Server");
}

function copy(roots: readonly string[], out: string, rename = (text: string): string => text): void {
  for (const root of roots) {
    for (const file of filesIn(root)) {
      const target = join(out, rename(relative(root, file)));
      mkdirSync(dirname(target), { recursive: true });
      // Latin-1 carries any bytes through unchanged.
      writeFileSync(target, rename(readFileSync(file, "latin1")), "latin1");
    }
  }
}
