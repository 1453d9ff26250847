import type { Api, LongMode } from "../../model/api.js";
import type { EmitContext, GeneratedModule } from "../../model/generated-module.js";
import { packageOf, unusedName } from "../../model/naming.js";
import { printLiteral } from "../literal.js";
import { Imports } from "./imports.js";
import { classDocs } from "./openapi-docs.js";
import { emitService } from "./service-module.js";
import { classSpec } from "./spec.js";
import type { JavaOutput } from "./type-printer.js";
import { TypesModule } from "./types-module.js";

/** `types.ts`, `schema.ts`, and a module in `services/` for each service. */
export function emitJava(api: Api, long: LongMode, context: EmitContext, documented = false): GeneratedModule[] {
  // Some file systems ignore case.
  const fileNames = new Set<string>();
  const files = new Map(
    [...new Set([...api.services, ...api.listeners.values()])].map((service) => {
      const fileName = unusedName(service.localName, (name) => fileNames.has(name.toLowerCase()));
      fileNames.add(fileName.toLowerCase());
      return [service, fileName];
    }),
  );
  const output: JavaOutput = { api, long, runtimeModule: context.runtimeModule, documented, files };
  const services = [...files].map(([service, name]) => emitService(service, `services/${name}.ts`, output, context));
  const source = commonPackage(api);
  const hasTypes = api.classes.size + api.constants.length > 0;
  return [
    ...services,
    ...(hasTypes ? [new TypesModule(output, context).emit(source)] : []),
    emitSchema(output, source, context),
  ];
}

function emitSchema(
  { api, long, runtimeModule, documented }: JavaOutput,
  source: string,
  context: EmitContext,
): GeneratedModule {
  const imports = new Imports(api.localNames);
  for (const { form, localName } of api.classes.values()) {
    if (form === "exception") imports.add("./types.js", localName, "values");
  }
  const specs = new Map([...api.classes].map(([name, target]) => [name, classSpec(target, api)]));
  const local = imports.helper("schema");
  const code = context.render("java-schema", {
    name: local,
    define: imports.foreign(runtimeModule, "defineTypes", "values"),
    types: printLiteral(specs),
    options:
      long === "bigint" && !documented ? "" : printLiteral({ long, docs: documented ? classDocs(api) : undefined }),
    imports: imports.statements(),
  });
  return { path: "schema.ts", source, code, exports: [] };
}

function commonPackage({ services }: Api): string {
  const [first = [], ...others] = services.map(({ declaration }) => packageOf(declaration.name).split("."));
  const end = first.findIndex((segment, position) => others.some((other) => other[position] !== segment));
  return (end < 0 ? first : first.slice(0, end)).join(".") || "Java";
}
