import type { Target } from "../../../core/protocol.js";
import { RpcError } from "../../../core/rpc-error.js";
import { type Method, type Service, streamsRequests } from "../../../core/service.js";
import type { JsonCodecs } from "../wire/json-codecs.js";
import { type PathPattern, parsePattern } from "../wire/path-pattern.js";
import { joinPaths, overloadSuffix, type Route, routesOf, signatureOf } from "../wire/routes.js";
import type { Caller } from "./caller.js";
import { JavaCaller } from "./java-caller.js";

/** How one method is called at one provider. */
export interface Plan {
  readonly route: Route;
  readonly pattern: PathPattern;
  readonly caller: Caller;
}

export async function planCall(target: Target, service: Service, method: Method, codecs: JsonCodecs): Promise<Plan> {
  const routes = routesOf(method, [target.interfaceName]);
  // Java serves a protobuf method's default route under its Java name, where the stub's other form of it lives too.
  const isStub = method.format === "proto" && method.http === undefined;
  const route = routes.at(isStub ? -1 : 0);
  if (route === undefined) throw new RpcError("unimplemented", "the method has no HTTP route");
  if (streamsRequests(method)) {
    throw new RpcError("unimplemented", "a stream of requests needs tri://");
  }
  const suffix = isStub ? `~${signatureOf(method)}` : overloadSuffix(service, method, route, target.interfaceName);
  const pattern = parsePattern(joinPaths(contextPathOf(target), route.path) + suffix);
  const isDubbo2 = target.url.params.get("release")?.startsWith("2.") ?? false;
  if (method.format === "java")
    return { route, pattern, caller: new JavaCaller(method, route, codecs.of(method.schema), isDubbo2) };
  const { ProtoCaller } = await import("./proto-caller.js");
  return { route, pattern, caller: new ProtoCaller(method.proto, route, pattern.variables) };
}

/** Dubbo registers `/<context path>/<interface>`; a direct URL may have the context path alone. */
function contextPathOf({ url: { path }, interfaceName }: Target): string {
  return `/${path}`.endsWith(`/${interfaceName}`) ? path.slice(0, -interfaceName.length) : path;
}
