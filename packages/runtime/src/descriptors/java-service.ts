import type { JavaMethod, Service } from "../core/service.js";
import { descriptorOf } from "../schema/class-names.js";
import type { Schema } from "../schema/schema.js";
import { expandSlot, type SlotSpec } from "../schema/spec.js";
import type { MethodSpec, ServiceSpec } from "./service-spec.js";

export const STREAM_OBSERVER = "org.apache.dubbo.common.stream.StreamObserver";

/** Builds the descriptor of a Java interface. Its methods are resolved when they are first asked for. */
export function defineService<Client, Server>(schema: Schema, spec: ServiceSpec): Service<Client, Server> {
  let methods: JavaMethod[] | undefined;
  return {
    name: spec.name,
    docs: spec.docs,
    get methods() {
      methods ??= Object.entries(spec.methods).map(([localName, method]) => defineMethod(schema, localName, method));
      return methods;
    },
  };
}

export function defineMethod(schema: Schema, localName: string, spec: MethodSpec): JavaMethod {
  const erase = (slot: SlotSpec): string => {
    const { type, erased = type } = expandSlot(slot);
    return schema.resolve(erased).className;
  };
  const { name = localName, params = {}, returns = "void", future = false, throws = [], stream } = spec;
  const parameters = Object.entries(params).map(([key, slot]) => {
    const { type, name = key, constraints = [] } = expandSlot(slot);
    const listener = spec.listeners && Object.hasOwn(spec.listeners, key) ? spec.listeners[key] : undefined;
    // A callback travels as null, whatever its annotations say.
    return { name, shape: schema.resolve(listener ? type.replace(/!$/, "") : type), constraints, listener };
  });
  const parameterTypes = stream === "bidi" ? [] : Object.values(params).map(erase);
  if (stream !== undefined) parameterTypes.push(STREAM_OBSERVER);
  return {
    format: "java",
    localName,
    name,
    kind: stream === undefined ? "unary" : `${stream}_streaming`,
    arity: parameters.length,
    schema,
    parameters,
    parameterTypes,
    descriptor: parameterTypes.map(descriptorOf).join(""),
    bridges: (spec.bridges ?? []).map((types) => types.map(erase)),
    returns: schema.resolve(expandSlot(returns).type),
    returnType: erase(returns),
    future,
    throws,
    http: spec.http,
    optional: spec.optional ?? false,
  };
}
