import type { IncomingHttpHeaders } from "node:http";
import { RpcError } from "../../../core/rpc-error.js";
import type { Method, Service } from "../../../core/service.js";
import { type ExportedService, normalizeVersion, type ServiceTable } from "../../../core/service-table.js";
import { percentDecode } from "../wire/percent-encoding.js";

export interface Route {
  readonly exported: ExportedService;
  /** More than one for an overloaded Java method. */
  readonly methods: readonly [Method, ...Method[]];
  /** Whether it is health or reflection, which answer while the server drains. */
  readonly builtIn: boolean;
}

/** Finds what a request's path, group and version name. A provided service outranks a built-in one. */
export class Router {
  readonly #services: ServiceTable;
  readonly #builtIn: readonly ExportedService[];
  readonly #methods = new WeakMap<Service, ReadonlyMap<string, Route["methods"]>>();

  constructor(services: ServiceTable, builtIn: readonly ExportedService[]) {
    this.#services = services;
    this.#builtIn = builtIn;
  }

  /** Throws an `unimplemented` RpcError that says what is provided instead. */
  route(headers: IncomingHttpHeaders): Route {
    const path = textOf(headers[":path"]);
    const slash = path.lastIndexOf("/");
    if (slash < 2) throw new RpcError("unimplemented", `the path ${JSON.stringify(path)} is not /<service>/<method>`);
    const exported = this.#findService(path.slice(1, slash), headers);
    const name = path.slice(slash + 1);
    const byName = this.#methodsOf(exported.service);
    // Java calls `SayHello` of a .proto file `sayHello`, and lets gRPC clients do the reverse.
    const methods = byName.get(name) ?? byName.get(flipInitial(name)) ?? undeclared(exported, name);
    if (methods === undefined) throw new RpcError("unimplemented", `service ${exported.name} has no method ${name}`);
    return { exported, methods, builtIn: this.#builtIn.includes(exported) };
  }

  #findService(name: string, headers: IncomingHttpHeaders): ExportedService {
    const group = textOf(headers["tri-service-group"]);
    const version = normalizeVersion(textOf(headers["tri-service-version"]));
    const exact = this.#services.find(name, group, version);
    if (exact !== undefined) return exact;
    const named = this.#services.named(name);
    const found = named.length === 0 ? this.#builtIn.find((service) => service.name === name) : undefined;
    const only = named.length === 1 && group === "" && version === "" ? named[0] : found;
    if (only === undefined) throw this.#services.notFound({ name, group, version });
    return only;
  }

  #methodsOf(service: Service): ReadonlyMap<string, Route["methods"]> {
    const known = this.#methods.get(service);
    if (known !== undefined) return known;
    const byName = new Map<string, Route["methods"]>();
    for (const method of service.methods) byName.set(method.name, [method, ...(byName.get(method.name) ?? [])]);
    this.#methods.set(service, byName);
    return byName;
  }
}

export function textOf(header: string | string[] | undefined): string {
  return header === undefined ? "" : percentDecode(String(header));
}

function undeclared(exported: ExportedService, name: string): Route["methods"] | undefined {
  const method = exported.undeclared?.(name, undefined);
  return method && [method];
}

function flipInitial(name: string): string {
  const initial = name.charAt(0);
  return (initial === initial.toLowerCase() ? initial.toUpperCase() : initial.toLowerCase()) + name.slice(1);
}
