import type { Api, ApiMethod, ApiService } from "../api.js";
import type { Declaration } from "../java-class.js";
import { type Dialect, findAnnotation, UnresolvedAttribute } from "./annotations.js";
import { bindArguments } from "./bindings.js";
import { expandComposed } from "./composed.js";
import { dubboMapping, findSpringMapping, jaxrsMapping, type Mapping, springMapping } from "./mappings.js";
import type { Route } from "./route.js";

const READERS: Readonly<Record<Dialect, (declaration: Declaration) => Mapping>> = {
  spring: springMapping,
  jaxrs: jaxrsMapping,
  dubbo: dubboMapping,
};

/**
 * A method's routes as Dubbo 3.3 registers them: Spring's, JAX-RS's, then Dubbo's own, which `@Mapping`
 * shapes. Undefined if it has the default route alone. A route that cannot be worked out is left out.
 */
export function javaRoutes(
  service: ApiService,
  method: ApiMethod,
  api: Api,
  warn?: (message: string) => void,
): Route[] | undefined {
  if (!isAnnotated(service, method) && bindArguments(method, "dubbo", api.classes) === undefined) return undefined;
  const routes = (["spring", "jaxrs", "dubbo"] as const).flatMap((dialect) => {
    try {
      return routesIn(dialect, service, method, api);
    } catch (error) {
      if (!(error instanceof UnresolvedAttribute)) throw error;
      const where = `${method.owner.location.file}: ${method.declaration.name}`;
      warn?.(
        `${where} loses an HTTP route, because ${error.message}; supply its class with --classpath, or give the route in provide()`,
      );
      return [];
    }
  });
  return JSON.stringify(routes) === '[{"implicit":true}]' ? undefined : routes;
}

export function warnOfLostRoutes(api: Api, warn: (message: string) => void): void {
  for (const service of api.services) {
    for (const method of service.methods) if (isAnnotated(service, method)) javaRoutes(service, method, api, warn);
  }
}

function isAnnotated(service: ApiService, { owner, declaration }: ApiMethod): boolean {
  return [service.declaration, owner, declaration, ...declaration.parameters].some(
    ({ annotations }) => annotations.length > 0,
  );
}

function routesIn(dialect: Dialect, service: ApiService, method: ApiMethod, api: Api): Route[] {
  const declaration = expandComposed(method.declaration, api.annotationTypes);
  if (dialect !== "dubbo" && declaration.annotations.length === 0) return [];
  const dubbo = findAnnotation(declaration, "dubbo", "Mapping");
  if (dialect === "spring" && findSpringMapping(declaration) === undefined) return [];
  if (dialect === "dubbo" && dubbo?.values.get("enabled") === false) return [];
  const inner = READERS[dialect](declaration);
  if (dialect === "jaxrs" && inner.methods.length === 0) return [];
  // An inherited method takes the service's annotations before those of the interface that declares it.
  const annotations = [...service.declaration.annotations, ...method.owner.annotations];
  const outer = READERS[dialect](expandComposed({ name: "", annotations }, api.annotationTypes));
  const methods = union(outer.methods, inner.methods);
  const cors = (outer.cors ?? inner.cors) && {
    allowedOrigins: ["*"],
    allowedMethods: methods ?? ["*"],
    ...outer.cors,
    ...inner.cors,
  };
  const conditions: Route = {
    methods,
    params: union(outer.params, inner.params),
    headers: union(outer.headers, inner.headers),
    consumes: union(inner.consumes) ?? union(outer.consumes),
    produces: union(inner.produces) ?? union(outer.produces),
    args: bindArguments(method, dialect, api.classes),
    status: inner.status ?? outer.status,
    cors,
    implicit: (dialect === "dubbo" && dubbo === undefined) || undefined,
  };
  if (dialect === "dubbo" && outer.paths.length + inner.paths.length === 0) return [conditions];
  const prefixes = union(outer.paths) ?? [dialect === "dubbo" ? service.declaration.name : ""];
  const paths = union(inner.paths) ?? [dialect === "jaxrs" ? "" : declaration.name];
  return prefixes.flatMap((prefix) => paths.map((path) => ({ path: combinePaths(prefix, path), ...conditions })));
}

function union(...lists: (readonly string[])[]): string[] | undefined {
  const all = [...new Set(lists.flat())];
  return all.length === 0 ? undefined : all;
}

/** As in Dubbo, the method's path replaces a final `/*`, and one that starts with `//` ignores the prefix. */
function combinePaths(prefix: string, path: string): string {
  const base = path === "" ? prefix : `${prefix.replace(/\/\*$|\/$/, "")}/${path.replace(/^\//, "")}`;
  return `/${(path.startsWith("//") ? path : base).replace(/^\/+/, "")}`;
}
