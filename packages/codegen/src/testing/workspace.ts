import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { loadInputs } from "../cli/load-inputs.js";
import { main } from "../cli/main.js";
import { generate } from "../index.js";

export const ZOO = join(import.meta.dirname, "fixtures", "zoo");

type Files = Record<string, string | Uint8Array>;

/** A folder that lasts as long as the test. Its name has a space, so that every test has one in its paths. */
export function workspace(files: Files = {}) {
  const root = mkdtempSync(join(tmpdir(), "codegen test-"));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const path = (...names: string[]) => join(root, ...names);
  const write = (more: Files) => {
    for (const [name, content] of Object.entries(more)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    }
  };
  write(files);
  return {
    root,
    path,
    write,
    read: (name: string) => readFileSync(path(name), "utf8"),
    /** Every file below a folder, by its path there. */
    tree: (folder: string) => readTree(path(folder)),
    /** Runs the command line. An argument that starts with `./` is a path in the workspace, and is printed so. */
    async run(...argv: string[]) {
      const output = { stdout: "", stderr: "" };
      const stream = (name: keyof typeof output) => ({
        write(text: string) {
          output[name] += text.replaceAll(root, ".");
        },
      });
      const args = argv.map((each) => (each.startsWith("./") ? path(each) : each));
      const code = await main(args, { stdout: stream("stdout"), stderr: stream("stderr") });
      return { code, ...output };
    },
  };
}

export function readTree(folder: string): Record<string, string> {
  const names = readdirSync(folder, { recursive: true }).map(String).sort();
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(
    files.map((name) => [name.replaceAll("\\", "/"), readFileSync(join(folder, name), "utf8")]),
  );
}

/** Puts each source in a file that is named after its first class. */
export function javaFiles(sources: string[], folder = "api"): Files {
  return Object.fromEntries(
    sources.map((source) => {
      const path = /package ([\w.]+);/.exec(source)?.[1].replaceAll(".", "/") ?? ".";
      return [`${folder}/${path}/${/(?:class|interface|enum|record) ([^\s<({]+)/.exec(source)?.[1]}.java`, source];
    }),
  );
}

export function load(sources: string[], options = {}) {
  return loadInputs({ inputs: [workspace(javaFiles(sources)).path("api")], ...options });
}

/** The text of each generated file, and the module that they make. */
export async function generated(sources: string[], options = {}) {
  const space = workspace(javaFiles(sources));
  await generate({ inputs: [space.path("api")], out: space.path("gen"), ...options });
  return { files: space.tree("gen"), module: await import(space.path("gen", "index.ts")) };
}
