import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, sep } from "node:path";
import { zipSync } from "fflate";
import { filesIn } from "../../../test/harness/build-cache.js";
import { canRunJava } from "../../../test/harness/require-java.js";
import { run } from "../../../test/harness/run.js";
import type { Bench } from "../framework/bench.js";
import { measureEmptyProgram, measureProgram } from "../framework/program.js";
import type { Figures } from "../framework/report.js";

const BIN = join(import.meta.dirname, "../../../packages/codegen/dist/bin.js");
const CLASSES_PER_PACKAGE = 20;
const FIELD_TYPES = ["long", "String", "Integer", "BigDecimal", "LocalDateTime", "List<String>", "boolean", "Status"];

export default async function codegen(bench: Bench): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), "dubbo-ts-bench-"));
  const { XDG_CACHE_HOME } = process.env;
  process.env.XDG_CACHE_HOME = join(scratch, "cache");
  /** Each round is a cold run into an empty folder. */
  function generating(name: string, sources: Iterable<[string, string]>, inputs?: string[]): () => Promise<Figures> {
    const [input, out] = [join(scratch, name), join(scratch, "out")];
    for (const [path, text] of sources) {
      mkdirSync(dirname(join(input, path)), { recursive: true });
      writeFileSync(join(input, path), text);
    }
    return () => {
      rmSync(out, { recursive: true, force: true });
      return measureProgram([BIN, ...(inputs ?? [input]), "--out", out, "--strict"]);
    };
  }

  try {
    const greeter = "package shop;\n\npublic interface Greeter {\n    String greet(String name);\n}\n";
    await bench.compare({
      title: "Generate one interface, from a cold start",
      rounds: bench.settings.quick ? 5 : 15,
      contenders: { codegen: generating("one", [["Greeter.java", greeter]]), "empty Node.js": measureEmptyProgram },
      targets: [{ to: "empty Node.js", atMost: 10 }],
    });
    const sizes = [2000, 500, 5000];
    await bench.compare({
      title: "Generate a large API, of classes with ten fields and their accessors",
      rounds: bench.settings.quick ? 1 : 3,
      contenders: Object.fromEntries(sizes.map((size) => [`${size} classes`, generating(String(size), api(size))])),
      targets: [
        { atMost: 1000 },
        { figure: "peak MB", atMost: 500 },
        { of: "5000 classes", to: "500 classes", atMost: 12 },
      ],
    });
    if (!canRunJava()) return;
    const { coordinate, jars } = await publish(join(scratch, "500"), scratch);
    await bench.compare({
      title: "Generate 500 classes from a cached Maven coordinate with ten dependencies",
      rounds: bench.settings.quick ? 3 : 9,
      contenders: {
        coordinate: generating("coordinate", [], coordinate),
        "the jars by path": generating("jars", [], jars),
      },
      targets: [{ to: "the jars by path", atMost: 1.5 }],
    });
  } finally {
    if (XDG_CACHE_HOME === undefined) delete process.env.XDG_CACHE_HOME;
    else process.env.XDG_CACHE_HOME = XDG_CACHE_HOME;
    rmSync(scratch, { recursive: true, force: true });
  }
}

/**
 * Compiles the sources, and puts them in a repository as an API with a parent and some libraries. A first run fills the
 * cache, and the repository is then removed. Gives the arguments of the two ways to name it.
 */
async function publish(sources: string, scratch: string): Promise<{ coordinate: string[]; jars: string[] }> {
  const [classes, repository, settings] = ["classes", "repository", "settings.xml"].map((name) =>
    join(scratch, name),
  ) as [string, string, string];
  await run("javac", ["-d", classes, ...filesIn(sources)]);
  const jarOf = (files: readonly string[]) =>
    zipSync(Object.fromEntries(files.map((file) => [relative(classes, file), readFileSync(file)])));
  const named = (name: string) => `<groupId>acme</groupId><artifactId>${name}</artifactId><version>1</version>`;
  function add(name: string, pom: string, jar: Uint8Array): string {
    const folder = join(repository, "acme", name, "1");
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${name}-1.pom`), `<project>${named(name)}${pom}</project>`);
    for (const place of [folder, scratch]) writeFileSync(join(place, `${name}-1.jar`), jar);
    return join(scratch, `${name}-1.jar`);
  }
  const parent = `<parent>${named("parent")}</parent>`;
  const dependencies = (names: string[]) =>
    `<dependencies>${names.map((name) => `<dependency>${named(name)}</dependency>`).join("")}</dependencies>`;
  const names = (count: number) => Array.from({ length: count }, (_, index) => `library${index}`);
  add("parent", `<dependencyManagement>${dependencies(names(200))}</dependencyManagement>`, zipSync({}));
  const files = filesIn(classes);
  const isValue = (file: string, index: number) => file.includes(`${index}${sep}Value`);
  const libraries = names(10).map((name, index) =>
    add(name, parent, jarOf(files.filter((file) => isValue(file, index)))),
  );
  const api = add(
    "api",
    parent + dependencies(names(10)),
    jarOf(files.filter((file) => !file.includes(`${sep}Value`))),
  );
  writeFileSync(settings, `<settings><localRepository>${join(scratch, "none")}</localRepository></settings>`);
  const coordinate = ["acme:api:1", "--settings", settings, "--repository", repository];
  await run(process.execPath, [BIN, ...coordinate, "--out", join(scratch, "out")]);
  rmSync(repository, { recursive: true });
  return { coordinate, jars: [api, ...libraries.flatMap((jar) => ["--classpath", jar])] };
}

/** Each package has a service, an enum, and value classes that refer to each other. The services use them all. */
function* api(classes: number): Iterable<[string, string]> {
  for (let module = 0; module < classes / CLASSES_PER_PACKAGE; module++) {
    const imports = "import java.math.BigDecimal;\nimport java.time.LocalDateTime;\nimport java.util.*;";
    const file = (name: string, body: string): [string, string] => [
      `m${module}/${name}.java`,
      `package com.acme.m${module};\n\n${imports}\n\n/** The ${name} of a module. */\n${body}\n`,
    ];
    const values = Array.from({ length: CLASSES_PER_PACKAGE - 2 }, (_, index) => `Value${module}x${index}`);
    const methods = values.map(
      (name, index) => `    /** Finds them. */\n    List<${name}> find${index}(${name} like, long id);`,
    );
    yield file(`Service${module}`, `public interface Service${module} {\n${methods.join("\n\n")}\n}`);
    yield file("Status", "public enum Status { NEW, PAID, SHIPPED }");
    for (const name of values) yield file(name, valueClass(name, [...FIELD_TYPES, name, `Map<String, ${values[0]}>`]));
  }
}

function valueClass(name: string, types: readonly string[]): string {
  const fields = types.map((type, index) => `    /** Field ${index}. */\n    private ${type} field${index};\n`);
  const accessors = types.map(
    (type, index) => `    public ${type} getField${index}() {
        return field${index};
    }

    public void setField${index}(${type} field${index}) {
        this.field${index} = field${index};
    }
`,
  );
  return `public class ${name} implements java.io.Serializable {\n${[...fields, ...accessors].join("\n")}}`;
}
