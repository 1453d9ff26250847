import { spawnSync } from "node:child_process";

/** Whether tests and benchmarks against Java can run. If not, says why; under CI=true that is an error. */
export function canRunJava(): boolean {
  const missing = ["java", "javac", "mvn"].filter(
    (tool) => spawnSync("/bin/sh", ["-c", `command -v ${tool}`]).status !== 0,
  );
  if (missing.length === 0) return true;
  const reason = `Runs against Java Dubbo need a JDK (17 or later) and Maven. Not found: ${missing.join(", ")}.`;
  if (process.env.CI === "true") throw new Error(reason);
  console.warn(`${reason} They are left out.`);
  return false;
}
