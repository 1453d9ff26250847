import type { Method, Service } from "../../core/service.js";
import { STREAM_OBSERVER } from "../../descriptors/java-service.js";
import type { Schema } from "../../schema/schema.js";
import type { Shape } from "../../schema/shape.js";

interface TypeDefinition {
  readonly type: string;
  readonly items: string[];
  readonly enums: readonly string[];
  readonly properties: Record<string, string>;
}

const FUTURE = "java.util.concurrent.CompletableFuture";

/**
 * Java's `FullServiceDefinition`, which Dubbo Admin shows and tests services with. Like Java's, it
 * keeps the type arguments of collections and maps alone, and spells nested classes with dots.
 */
export function serviceDefinition(
  service: Service,
  interfaceName: string,
  parameters: ReadonlyMap<string, string>,
): string {
  const types = new Types();
  const methods = service.methods.map((method) => ({
    annotations: [],
    name: method.name,
    parameters: [],
    ...signatureOf(method, types),
  }));
  return JSON.stringify({
    annotations: [],
    canonicalName: canonical(interfaceName),
    codeSource: "",
    methods,
    parameters: Object.fromEntries(parameters),
    types: [...types.byName.values()],
  });
}

function signatureOf(method: Method, types: Types): { parameterTypes: string[]; returnType: string } {
  const request = (): string[] =>
    method.format === "proto"
      ? [types.opaque(method.proto.input.typeName)]
      : method.parameters.map(({ shape }) => types.of(shape, method.schema));
  if (method.kind !== "unary") {
    const observer = types.opaque(STREAM_OBSERVER);
    return method.kind === "server_streaming"
      ? { parameterTypes: [...request(), observer], returnType: types.opaque("void") }
      : { parameterTypes: [observer], returnType: observer };
  }
  const parameterTypes = request();
  if (method.format === "proto") return { parameterTypes, returnType: types.opaque(method.proto.output.typeName) };
  return { parameterTypes, returnType: method.future ? types.opaque(FUTURE) : types.of(method.returns, method.schema) };
}

const canonical = (className: string): string => className.replaceAll("$", ".");

/** Collects the definitions of the types that it is asked to name. */
class Types {
  readonly byName = new Map<string, TypeDefinition>();

  opaque(type: string): string {
    return this.#define(type, {});
  }

  of(shape: Shape, schema: Schema): string {
    const name = canonical(shape.className);
    switch (shape.kind) {
      case "list":
      case "map": {
        if (schema.find(shape.className) === shape && !name.startsWith("java.")) return this.opaque(name);
        const parts = shape.kind === "list" ? [shape.element] : [shape.key, shape.value];
        const items = parts.map((part) => this.of(part, schema));
        return this.#define(name.startsWith("[") ? `${items[0]}[]` : `${name}<${items.join(",")}>`, { items });
      }
      case "enum":
        return this.#define(name, { enums: shape.constants });
      case "object": {
        if (this.byName.has(name)) return name;
        const properties: Record<string, string> = Object.create(null);
        this.#define(name, { properties });
        const raw = schema.find(shape.className);
        for (const field of raw?.kind === "object" ? raw.fields : []) {
          properties[field.name] = this.of(field.shape, schema);
        }
        return name;
      }
      default: {
        const element = name === "[B" ? "byte" : name === "[C" ? "char" : undefined;
        return element ? this.#define(`${element}[]`, { items: [this.opaque(element)] }) : this.opaque(name);
      }
    }
  }

  #define(type: string, parts: Partial<TypeDefinition>): string {
    if (!this.byName.has(type)) this.byName.set(type, { enums: [], items: [], properties: {}, type, ...parts });
    return type;
  }
}
