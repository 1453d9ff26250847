import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Bench } from "../framework/bench.js";
import { measureEmptyProgram, measureProgram } from "../framework/program.js";
import type { Figures } from "../framework/report.js";

const BIN = join(import.meta.dirname, "../../../packages/codegen/dist/bin.js");
const CLASSES_PER_PACKAGE = 20;
const FIELD_TYPES = ["long", "String", "Integer", "BigDecimal", "LocalDateTime", "List<String>", "boolean", "Status"];

export default async function codegen(bench: Bench): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), "dubbo-ts-bench-"));
  /** Each round is a cold run into an empty folder. */
  function generating(name: string, sources: Iterable<[string, string]>): () => Promise<Figures> {
    const [input, out] = [join(scratch, name), join(scratch, "out")];
    for (const [path, text] of sources) {
      mkdirSync(dirname(join(input, path)), { recursive: true });
      writeFileSync(join(input, path), text);
    }
    return () => {
      rmSync(out, { recursive: true, force: true });
      return measureProgram([BIN, input, "--out", out, "--strict"]);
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
        { atMost: 3000 },
        { figure: "peak MB", atMost: 500 },
        { of: "5000 classes", to: "500 classes", atMost: 12 },
      ],
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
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
