import { RpcError } from "../../core/rpc-error.js";
import type { Method, ProtoMethod } from "../../core/service.js";
import type { ExportedService } from "../../core/service-table.js";
import type { HttpServerOptions } from "../rest/options.js";
import { type CorsPolicy, corsPolicy } from "../rest/server/cors.js";
import type { Request } from "../rest/server/request.js";
import { joinPaths, routesOf } from "../rest/wire/routes.js";
import type { ServerEnvironment } from "../serving.js";
import type { MethodCodec } from "../triple/codec/method-codec.js";
import { protoCodec } from "../triple/codec/proto-codec.js";
import { protoJsonCodec } from "../triple/codec/proto-json-codec.js";
import { Router } from "../triple/server/router.js";

export interface WebRoute {
  readonly exported: ExportedService;
  readonly method: ProtoMethod;
  readonly cors: CorsPolicy | undefined;
  readonly codecs: Readonly<Record<"proto" | "json", MethodCodec>>;
}

/** Finds methods as Triple does, below the context path. Those that are kept off HTTP stay off. */
export class WebRouter {
  readonly #environment: ServerEnvironment;
  readonly #options: HttpServerOptions;
  readonly #prefix: string;
  readonly #router: Router;
  readonly #routes = new WeakMap<ExportedService, Map<Method, WebRoute>>();

  constructor(environment: ServerEnvironment, options: HttpServerOptions) {
    this.#environment = environment;
    this.#options = options;
    this.#prefix = joinPaths(options.contextPath ?? "", "");
    this.#router = new Router(environment.services, []);
  }

  /** The error says why there is none. */
  route(request: Request): WebRoute | RpcError {
    return this.#find(request.path, request.header("tri-service-group"), request.header("tri-service-version"));
  }

  /** For a preflight, which names no group and no version. */
  anyRoute({ path }: Request): WebRoute | undefined {
    const name = path.slice(this.#prefix.length, path.lastIndexOf("/"));
    return this.#environment.services
      .named(name)
      .map(({ group, version }) => this.#find(path, group, version))
      .find((route): route is WebRoute => !(route instanceof RpcError));
  }

  #find(path: string, group: string | undefined, version: string | undefined): WebRoute | RpcError {
    if (!path.startsWith(this.#prefix))
      return new RpcError("unimplemented", `the path must start with ${this.#prefix}`);
    try {
      const { exported, methods } = this.#router.route({
        ":path": path.slice(this.#prefix.length - 1),
        "tri-service-group": group,
        "tri-service-version": version,
      });
      return this.#routes.get(exported)?.get(methods[0]) ?? this.#add(exported, methods[0]);
    } catch (error) {
      if (error instanceof RpcError) return error;
      throw error;
    }
  }

  #add(exported: ExportedService, method: Method): WebRoute {
    const [first] = routesOf(method, [exported.name], exported.http);
    if (first === undefined)
      throw new RpcError("unimplemented", `${exported.name}.${method.name} is not served over HTTP`);
    if (method.format !== "proto") {
      throw new RpcError("unimplemented", `${exported.name} is a Java interface, which takes plain HTTP with JSON`);
    }
    const { limits } = this.#environment;
    const codecs = { proto: protoCodec(method.proto, limits), json: protoJsonCodec(method.proto, limits) };
    const route = { exported, method, codecs, cors: corsPolicy(this.#options.cors, first.cors) };
    this.#routes.set(exported, (this.#routes.get(exported) ?? new Map()).set(method, route));
    return route;
  }
}
