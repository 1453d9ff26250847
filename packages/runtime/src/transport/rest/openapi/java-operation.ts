import type { HttpBinding, HttpRoute } from "../../../core/http-route.js";
import type { JavaMethod, Service } from "../../../core/service.js";
import { type Argument, argumentsOf, bindingOf, isBytes } from "../wire/arguments.js";
import { BINARY, FORM, JSON_TYPE, MULTIPART } from "../wire/media-type.js";
import { type Components, described, type JsonSchema } from "./components.js";
import { javaSchema } from "./java-schemas.js";
import type { OperationTypes } from "./operation-types.js";

const FILE: JsonSchema = { type: "string", format: "binary" };

/** One value that a request carries. */
interface Item extends Argument {
  readonly schema: JsonSchema;
  readonly doc: JsonSchema;
}

export function javaOperation(
  service: Service,
  method: JavaMethod,
  route: HttpRoute,
  placement: { readonly takesBody: boolean; readonly variables: readonly string[] },
  components: Components,
): OperationTypes {
  const api = method.schema;
  const expand = (item: Item): Item[] => {
    const { shape, binding } = item;
    if (shape.kind !== "object" || binding.fields === undefined) return [item];
    const own = shape.fields.flatMap(({ name, shape: type, constraints }) => {
      const source = bindingOf(binding.fields, name);
      const doc = described(api.docs, `${shape.className}#${name}`);
      const schema = javaSchema(type, api, components, constraints);
      return source === undefined
        ? []
        : expand({ name: source.name ?? name, shape: type, binding: source, schema, doc });
    });
    return binding.from === "bean" ? own : [item, ...own];
  };
  const items = argumentsOf(method, route).flatMap(({ name, shape, binding }, index) =>
    expand({
      name: binding.name ?? name,
      shape,
      binding: binding.from === "auto" && placement.variables.includes(name) ? { from: "path" } : binding,
      schema: javaSchema(shape, api, components, method.parameters[index]?.constraints),
      doc: described(service.docs, `${service.name}#${method.localName}(${name})`),
    }),
  );
  const from = (...sources: HttpBinding["from"][]): Item[] =>
    items.filter(({ binding }) => sources.includes(binding.from));
  const autoInBody = placement.takesBody && from("body", "form", "part").length === 0;
  const inQuery = autoInBody ? from("param", "bean") : from("param", "bean", "auto");
  const parameters = [...from("path", "header", "cookie"), ...inQuery].map(({ name, binding, schema, doc }) => ({
    name,
    in:
      binding.from === "path" || binding.from === "header" || binding.from === "cookie"
        ? binding.from
        : ("query" as const),
    ...doc,
    ...(binding.required && { required: true }),
    schema: withDefault(schema, binding.default),
  }));
  const { returns } = method;
  return {
    parameters,
    body: bodyOf(from("body")[0], from("form", "part"), autoInBody ? from("auto") : [], method.arity),
    result: isBytes(returns)
      ? { schema: FILE, type: BINARY }
      : { schema: javaSchema(returns, api, components), type: JSON_TYPE },
  };
}

function bodyOf(
  whole: Item | undefined,
  fields: readonly Item[],
  shared: readonly Item[],
  arity: number,
): OperationTypes["body"] {
  const only = whole ?? (arity === 1 ? shared[0] : undefined);
  if (only !== undefined) {
    const raw = isBytes(only.shape);
    return {
      schema: { ...only.doc, ...(raw ? FILE : only.schema) },
      type: raw ? BINARY : JSON_TYPE,
      required: only.binding.required ?? false,
    };
  }
  const members = [...fields, ...shared];
  if (members.length === 0) return undefined;
  const isFile = ({ binding, shape }: Item): boolean =>
    binding.from === "part" && (isBytes(shape) || shape.kind === "unknown");
  const properties = members.map((item) => [
    item.name,
    { ...item.doc, ...(isFile(item) ? FILE : withDefault(item.schema, item.binding.default)) },
  ]);
  const required = members.filter(({ binding }) => binding.required).map(({ name }) => name);
  return {
    schema: { type: "object", properties: Object.fromEntries(properties), ...(required.length > 0 && { required }) },
    type: fields.length === 0 ? JSON_TYPE : fields.some(({ binding }) => binding.from === "part") ? MULTIPART : FORM,
    required: required.length > 0,
  };
}

function withDefault(schema: JsonSchema, text: string | undefined): JsonSchema {
  if (text === undefined || schema.type === "array" || schema.type === "object") return schema;
  if (schema.type === "boolean") return { ...schema, default: text === "true" };
  return { ...schema, default: schema.type === "integer" || schema.type === "number" ? Number(text) : text };
}
