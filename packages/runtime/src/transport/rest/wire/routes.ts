import type { HttpOverrides, HttpRoute } from "../../../core/http-route.js";
import type { Method, Service } from "../../../core/service.js";

/** A route whose path is settled, though still below the context path. */
export type Route = HttpRoute & { readonly path: string };

const DEFAULT_ROUTES: readonly HttpRoute[] = [{ implicit: true }];

/** A method's routes, best first. The default route is spelled with `name`, and with each alias that follows. */
export function routesOf(method: Method, names: readonly string[], overrides?: HttpOverrides): Route[] {
  const override = overrides && Object.hasOwn(overrides, method.localName) ? overrides[method.localName] : undefined;
  if (overrides === false || override === false || method.name.startsWith("$")) return [];
  // Java calls a protobuf method by its Java name too, which starts in lower case.
  const lowered = method.format === "proto" ? method.name.charAt(0).toLowerCase() + method.name.slice(1) : method.name;
  const defaults = new Set(names.flatMap((name) => [`/${name}/${method.name}`, `/${name}/${lowered}`]));
  return [override ?? method.http ?? DEFAULT_ROUTES]
    .flat()
    .flatMap((route) => (route.path === undefined ? [...defaults] : [route.path]).map((path) => ({ ...route, path })));
}

/** The names that a service answers to, with the one that it is provided under first. */
export function namesOf(service: Service, name = service.name): string[] {
  return [name, service.name, service.proto?.javaInterface ?? name];
}

/** Joins two paths with one slash. */
export function joinPaths(prefix: string, path: string): string {
  return `/${prefix}/`.replace(/\/+/g, "/") + path.replace(/^\/+/, "");
}

/** What follows `~` in a path to choose an overload: the initial of each parameter's class, as in Java. */
export function signatureOf(method: Method): string {
  if (method.format === "java")
    return method.parameterTypes.map((type) => type.charAt(type.lastIndexOf(".") + 1)).join("");
  const { file, typeName } = method.proto.input;
  const { options, name, package: prefix } = file.proto;
  // Unless each message has a file of its own, its class is nested in one that is named after the `.proto` file.
  const outer = options?.javaOuterClassname || name.slice(name.lastIndexOf("/") + 1).toUpperCase();
  const className = options?.javaMultipleFiles ? typeName.slice(prefix === "" ? 0 : prefix.length + 1) : outer;
  return className.charAt(0) + (method.kind === "unary" ? "" : "S");
}

/** `~signature` if overloads share the route, or else nothing. */
export function overloadSuffix(service: Service, method: Method, route: Route, name: string): string {
  const shares = (other: Method): boolean =>
    other !== method && other.name === method.name && routesOf(other, [name]).some(({ path }) => path === route.path);
  const isShared = route.path.endsWith(`/${method.name}`) && service.methods.some(shares);
  return isShared ? `~${signatureOf(method).replaceAll("[", "%5B")}` : "";
}

/** The names that conditions on parameters or headers insist on, each with its value or an empty one. */
export function demandedValues(conditions: readonly string[] = []): [string, string][] {
  return conditions
    .filter((condition) => !/^!|^[^=]*!=/.test(condition))
    .map((condition) => [condition.split("=", 1)[0] ?? "", condition.replace(/^[^=]*=?/, "")]);
}
