import { type ApiMethod, type ApiService, listenerOf } from "../../model/api.js";
import type { EmitContext, GeneratedModule } from "../../model/generated-module.js";
import { packageOf, withoutPackage } from "../../model/naming.js";
import { describeUses } from "../../model/service-uses.js";
import { Code, LINE_WIDTH, type Literal, printLiteral } from "../literal.js";
import { memberKey, stringLiteral } from "../syntax.js";
import { docLines } from "./javadoc.js";
import { serviceDocs } from "./openapi-docs.js";
import { clientSignature, type Listeners, type Signature, serverSignature } from "./signatures.js";
import { methodSpec } from "./spec.js";
import { type JavaOutput, TypePrinter } from "./type-printer.js";

/** Writes a service's client type, server interface and descriptor. */
export function emitService(
  service: ApiService,
  path: string,
  output: JavaOutput,
  context: EmitContext,
): GeneratedModule {
  const { declaration, localName } = service;
  const printer = new TypePrinter(output, "../types.js");
  const { imports } = printer;
  const awaitable = imports.helper("Awaitable");
  const listenersOf = (method: ApiMethod): Listeners =>
    new Map(
      method.parameters.flatMap((slot) => {
        const listener = listenerOf(output.api, service, method, slot);
        return listener === undefined ? [] : [[slot, listener] as const];
      }),
    );
  const methods = service.methods.map((method) => {
    const name = memberKey(method.localName);
    const stream = method.stream && imports.global("AsyncIterable");
    const optional = method.declaration.abstract ? "" : "?";
    return {
      name,
      doc: docLines(method.declaration, throwsTags(method)),
      client: layOut(
        name,
        "",
        clientSignature(method, printer, listenersOf(method)),
        stream ?? imports.global("Promise"),
      ),
      server: layOut(name, optional, serverSignature(method, printer, listenersOf(method)), stream ?? awaitable),
    };
  });
  const specOf = (method: ApiMethod): Literal => {
    const named = [...listenersOf(method)].map(([slot, each]) => [slot.localName, new Code(printer.service(each, ""))]);
    const listeners = named.length === 0 ? undefined : Object.fromEntries(named);
    return { ...(methodSpec(service, method, output.api) as object), listeners };
  };
  const specs = new Map(service.methods.map((method) => [method.localName, specOf(method)]));
  const [client, server] = [`${localName}Client`, `${localName}Server`];
  const code = context.render("java-service", {
    doc: docLines({ ...declaration, doc: withUses(service) }),
    name: localName,
    className: stringLiteral(declaration.name),
    client,
    server,
    methods,
    awaitable: service.methods.some(({ stream }) => stream === undefined) ? awaitable : "",
    promise: imports.global("Promise"),
    define: printer.runtime("defineService", "values"),
    schema: imports.add("../schema.js", imports.helper("schema"), "values"),
    spec: printLiteral({
      name: declaration.name,
      methods: specs,
      docs: output.documented ? serviceDocs(service) : undefined,
    }),
    imports: imports.statements(),
  });
  const exports = [{ package: packageOf(declaration.name), values: [localName], types: [client, server] }];
  return { path, source: declaration.name, code, exports };
}

/** They go before the Javadoc's tags, which would otherwise take them in. */
function withUses({ declaration: { doc = "" }, uses }: ApiService): string {
  if (uses.length === 0) return doc;
  const tags = doc.search(/^@|$(?!\n)/m);
  return [doc.slice(0, tags).trim(), describeUses(uses).join("\n"), doc.slice(tags)].filter(Boolean).join("\n\n");
}

function layOut(
  name: string,
  optional: string,
  { typeParameters, parameters, result }: Signature,
  wrapper: string,
): string {
  const around = (list: string): string => `${optional}${typeParameters}(${list}): ${wrapper}<${result}>`;
  const flat = around(parameters.join(", "));
  const fits = `  ${name}${flat};`.length <= LINE_WIDTH;
  return fits ? flat : around(`\n${parameters.map((parameter) => `    ${parameter},\n`).join("")}  `);
}

/** For the exceptions that the Javadoc does not mention. */
function throwsTags({ declaration, throws }: ApiMethod): string[] {
  return throws
    .map(withoutPackage)
    .filter((name) => !declaration.doc?.includes(name))
    .map((name) => `@throws ${name}`);
}
