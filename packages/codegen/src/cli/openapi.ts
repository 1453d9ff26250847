import { classDocs, serviceDocs } from "../emit/java/openapi-docs.js";
import { classSpec, methodSpec } from "../emit/java/spec.js";
import { Code, type Literal } from "../emit/literal.js";
import { CodegenError } from "../model/codegen-error.js";
import type { LoadedApi } from "./load-inputs.js";
import type { GenerateOptions } from "./options.js";
import { ownershipMark } from "./output-folder.js";
import { loadTooling } from "./runtime-tooling.js";

export const OPENAPI_FILE = "openapi.json";

/** Builds the descriptors that the generated code would, and has the runtime describe them as its server does. */
export async function openApiFile({ java, proto }: LoadedApi, { out, runtime }: GenerateOptions): Promise<string> {
  const tooling = await loadTooling(out, runtime);
  const evaluate = <T>(literal: Literal | undefined): T => {
    // The only code in a spec is the class of an exception.
    if (typeof literal !== "object" || literal instanceof Code)
      return (literal instanceof Code ? tooling.JavaException : literal) as T;
    if (Array.isArray(literal)) return literal.map(evaluate) as T;
    const entries = (literal instanceof Map ? [...literal] : Object.entries(literal)).filter(
      ([, value]) => value !== undefined,
    );
    return Object.fromEntries(entries.map(([key, value]) => [key, evaluate(value)])) as T;
  };
  const types = new Map([...java.classes].map(([name, target]) => [name, classSpec(target, java)]));
  const schema = tooling.defineTypes(evaluate(types), evaluate({ docs: classDocs(java) }));
  const services = java.services.map((service) => {
    const methods = new Map(service.methods.map((method) => [method.localName, methodSpec(service, method, java)]));
    return tooling.defineService(
      schema,
      evaluate({ name: service.declaration.name, methods, docs: serviceDocs(service) }),
    );
  });
  for (const service of proto?.services ?? []) {
    const { descriptor, javaInterface, localNames, routes } = service;
    const docs = (await import("../emit/openapi/proto-docs.js")).protoDocs(service);
    services.push(tooling.defineProtoService(descriptor, evaluate({ javaInterface, localNames, http: routes, docs })));
  }
  try {
    const document = tooling.openApiDocument(services.map((service) => ({ service })));
    return `${JSON.stringify({ "x-generator": ownershipMark(OPENAPI_FILE), ...document }, null, 2)}\n`;
  } catch (cause) {
    throw new CodegenError(`cannot write ${OPENAPI_FILE}: ${(cause as Error).message}`, undefined, { cause });
  }
}
