import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "../harness/run.js";

/** Packs what has been built, once for all tests of a run. */
export default async function pack({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-tarballs-"));
  const args = ["pack", "--workspaces", "--ignore-scripts", "--pack-destination", folder];
  await run("npm", args, { cwd: join(import.meta.dirname, "..", "..") });
  const [codegen, runtime] = readdirSync(folder).map((name) => join(folder, name));
  provide("tarballs", { codegen, runtime });
  return () => rmSync(folder, { recursive: true, force: true });
}
