import type { Limits } from "../../../core/limits.js";
import type { Method, Service } from "../../../core/service.js";
import type { Shape } from "../../../schema/shape.js";
import type { ResultKind } from "../media/negotiate.js";
import type { Route } from "../routing/routes.js";
import type { Input } from "./input.js";
import { JavaBinder } from "./java-binder.js";
import { JsonCodecs } from "./json-codecs.js";

/** Translates between one route's requests and replies and its method's values. */
export interface Binder {
  readonly resultKind: ResultKind;
  /** Undefined for protobuf. */
  readonly resultShape: Shape | undefined;
  /** The simple name of the result's type. */
  readonly resultName: string;
  /** Throws a JsonError or an HttpError that names the parameter. */
  bind(input: Input): unknown[];
  /** Among overloads, the highest fit is called. Negative if the request is not for this method. */
  fit(input: Input): number;
  toJson(result: unknown): string;
}

/** `variables` are those of the route's path. Throws if the route does not suit the method. */
export type BinderFactory = (method: Method, route: Route, variables: readonly string[]) => Binder;

/** Loads the protobuf library only if one of `services` needs it. */
export async function loadBinders(services: readonly Service[], limits: Limits): Promise<BinderFactory> {
  const codecs = new JsonCodecs(limits);
  const proto = services.some((service) => service.proto !== undefined) ? await import("./proto-binder.js") : undefined;
  return (method, route, variables) => {
    if (method.format === "java") return new JavaBinder(method, route, codecs.of(method.schema));
    if (proto === undefined) throw new Error("a protobuf method needs a protobuf service");
    return new proto.ProtoBinder(method.proto, route, variables);
  };
}
