import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildOnce, digestOf, withLock } from "../build-cache.js";
import { run } from "../run.js";

export const JAVA_PROJECT = join(import.meta.dirname, "..", "..", "java");
export const TARGET = join(JAVA_PROJECT, "target");

/** Trades peak speed for a short start. */
export const QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];

const PROTOC_PLATFORM = [
  process.platform === "darwin" ? "osx" : "linux",
  process.arch === "arm64" ? "aarch_64" : "x86_64",
].join("-");

/** The class path of a profile in pom.xml. Maven runs only when the pom has changed. */
export async function classPathOf(profile: string): Promise<string> {
  const pom = join(JAVA_PROJECT, "pom.xml");
  const folder = join(TARGET, "class-paths", profile);
  const file = join(folder, "class-path.txt");
  const args = [
    "--batch-mode",
    "--quiet",
    `--file=${pom}`,
    `--activate-profiles=${profile}`,
    `-Dprotoc.platform=${PROTOC_PLATFORM}`,
    `-Dmdep.outputFile=${file}`,
    "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath",
  ];
  const env = { ...process.env, MAVEN_OPTS: `-XX:TieredStopAtLevel=1 ${process.env.MAVEN_OPTS ?? ""}` };
  // Two Mavens that download the same file can corrupt the local repository.
  await buildOnce(folder, digestOf([pom]), () =>
    withLock(join(TARGET, "maven.lock"), async () => {
      await run("mvn", args, { env });
    }),
  );
  return readFileSync(file, "utf8").trim();
}
