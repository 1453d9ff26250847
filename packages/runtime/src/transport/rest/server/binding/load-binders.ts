import type { Limits } from "../../../../core/limits.js";
import type { Service } from "../../../../core/service.js";
import { JsonCodecs } from "../../wire/json-codecs.js";
import type { BinderFactory } from "./binder.js";
import { JavaBinder } from "./java-binder.js";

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
