import type { DescFile, DescMethod } from "@bufbuild/protobuf";
import type { EmitContext, GeneratedModule } from "../../model/generated-module.js";
import type { ProtoService } from "../../model/proto-api.js";
import type { ProtoSource } from "../../model/proto-source.js";
import { describeUses } from "../../model/service-uses.js";
import { printLiteral } from "../literal.js";
import { protoDocs } from "../openapi/proto-docs.js";
import { memberKey } from "../syntax.js";
import { docLines } from "./doc.js";
import { ModuleScope } from "./module-scope.js";
import { claim, moduleStem, type Names } from "./names.js";

/** The global types that signatures use, which no message may hide. */
const GLOBALS = ["Promise", "AsyncIterable"];

interface FileServices {
  readonly file: DescFile;
  readonly services: readonly ProtoService[];
  readonly source: ProtoSource;
  /** Whether descriptors carry the comments, for OpenAPI. */
  readonly documented: boolean;
}

/** Writes `<file>_dubbo.ts`: the descriptor, the client type and the server interface of each service. */
export function emitServices(
  { file, services, source, documented }: FileServices,
  names: Names,
  context: EmitContext,
): GeneratedModule {
  const taken = new Set(GLOBALS);
  const named = services
    .map((service) => ({ service, name: claim(service.descriptor.name, taken) }))
    .map((each) => ({
      ...each,
      client: claim(`${each.name}Client`, taken),
      server: claim(`${each.name}Server`, taken),
    }));
  const scope = new ModuleScope(`./${moduleStem(file)}_dubbo.js`, names, taken);

  const blocks = named.map(({ service, ...identifiers }) =>
    context.render("proto-service", {
      ...identifiers,
      doc: docLines(service.descriptor, source, describeUses(service.uses ?? [])),
      serviceType: scope.type(context.runtimeModule, "Service"),
      define: scope.value(context.runtimeModule, "defineProtoService"),
      descriptor: scope.schema(service.descriptor),
      spec: spec(service, documented),
      methods: service.descriptor.methods.map((method) => ({
        name: memberKey(service.localNames.get(method.name) as string),
        doc: docLines(method, source),
        ...signatures(method, scope, context),
      })),
    }),
  );
  return {
    path: `${moduleStem(file)}_dubbo.ts`,
    source: file.proto.name,
    code: [`${scope.imports().join("\n")}\n`, ...blocks].join("\n"),
    exports: named.map(({ name, client, server }) => ({
      package: file.proto.package,
      values: [name],
      types: [client, server],
    })),
  };
}

function spec(service: ProtoService, documented: boolean): string {
  const { descriptor, javaInterface, localNames, routes } = service;
  const renamed = [...localNames].filter(([name, local]) =>
    descriptor.methods.some((each) => each.name === name && each.localName !== local),
  );
  return printLiteral(
    {
      javaInterface,
      localNames: renamed.length === 0 ? undefined : Object.fromEntries(renamed),
      http: routes.size === 0 ? undefined : routes,
      docs: documented ? protoDocs(service) : undefined,
    },
    "  ",
  );
}

/** What one sends may be an init shape; what one receives is a whole message. */
function signatures(
  method: DescMethod,
  scope: ModuleScope,
  { runtimeModule }: EmitContext,
): { client: string; server: string } {
  const { clientStreaming, serverStreaming } = method.proto;
  const [input, output] = [method.input, method.output].map((message) => scope.shape(message));
  const [inputInit, outputInit] = [method.input, method.output].map(
    (message) => `${scope.type("@bufbuild/protobuf", "MessageInitShape")}<${scope.typeOfSchema(message)}>`,
  );
  const parameter = (type?: string): string =>
    clientStreaming ? `requests: AsyncIterable<${type}>` : `request: ${type}`;
  const received = serverStreaming ? `AsyncIterable<${output}>` : `Promise<${output}>`;
  const sent = serverStreaming ? `AsyncIterable<${outputInit}>` : `Promise<${outputInit}> | ${outputInit}`;
  return {
    client: `(${parameter(inputInit)}, options?: ${scope.type(runtimeModule, "CallOptions")}): ${received}`,
    server: `(${parameter(input)}, context: ${scope.type(runtimeModule, "Context")}): ${sent}`,
  };
}
