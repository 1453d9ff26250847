import { RpcError } from "../core/rpc-error.js";
import type { Method, Service } from "../core/service.js";
import { sourceNameOf } from "../schema/class-names.js";

/** The method that a generic call names. Without `types`, the number of arguments must tell overloads apart. */
export function pickMethod(
  service: Service,
  name: string,
  types: readonly unknown[] | null,
  arity: number | undefined,
): Method {
  const named = service.methods.filter((method) => answersTo(method, name));
  const wanted = types?.map((type) => spell(String(type))).join(", ");
  const fitting = named.filter(
    (method) =>
      method.format === "proto" ||
      (wanted === undefined ? named.length === 1 || method.arity === arity : typesOf(method) === wanted),
  );
  const [method] = fitting;
  if (method !== undefined && fitting.length === 1) {
    if (method.kind === "unary") return method;
    throw new RpcError("unimplemented", `${service.name}.${method.name} streams, which a generic call cannot`);
  }
  const known = named.map((each) => `${each.name}(${typesOf(each)})`).sort();
  const hint = known.length > 0 ? `; it has ${known.join(" and ")}` : "";
  if (method !== undefined) {
    throw new RpcError("invalid_argument", `${service.name}.${method.name} needs its parameter types${hint}`);
  }
  const asked = `${name}${wanted === undefined ? "" : `(${wanted})`}`.slice(0, 400);
  throw new RpcError("unimplemented", `${service.name} has no method ${asked}${hint}`);
}

/** Java's stubs lower the first letter of a protobuf method. */
function answersTo(method: Method, name: string): boolean {
  return method.name === name || (method.format === "proto" && method.name.toLowerCase() === name.toLowerCase());
}

function typesOf(method: Method): string {
  return method.format === "proto" ? method.proto.input.typeName : method.parameterTypes.map(spell).join(", ");
}

/** One spelling for those that callers use. Consoles copy type arguments and dotted nested names from metadata. */
function spell(type: string): string {
  const name = type.trim().slice(0, 1024);
  return (name.startsWith("[") ? sourceNameOf(name) : name).replace(/<.*>/, "").replaceAll("$", ".");
}
