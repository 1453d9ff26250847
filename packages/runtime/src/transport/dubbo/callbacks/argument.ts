import { RpcError } from "../../../core/rpc-error.js";
import type { JavaMethod, Service } from "../../../core/service.js";
import { callbackRole } from "../wire/body.js";
import type { Setting } from "./settings.js";

/** An argument that stays with the consumer. */
export interface Argument {
  readonly listener: Service;
  readonly object: object;
  readonly id: string;
  readonly releases: boolean;
}

/** Java reads an id as an `int`. */
const MAX_ID = 2 ** 31 - 1;
const ids = new WeakMap<object, string>();
let lastId = 0;

/** Undefined for an argument that travels. Throws an RpcError if a value and the settings do not agree. */
export function argumentOf(method: JavaMethod, index: number, value: unknown, setting: Setting): Argument | undefined {
  const role = callbackRole(method, index, setting);
  const { name, listener } = method.parameters[index] ?? {};
  const refuse = (why: string): RpcError => new RpcError("invalid_argument", `${name}: ${why}`);
  if (listener === undefined) {
    if (role !== "callback") return undefined;
    throw refuse("the provider takes a callback, but no listener interface was generated for this parameter");
  }
  const isMethod = ({ localName }: { localName: string }): boolean =>
    typeof (value as Record<string, unknown> | null | undefined)?.[localName] === "function";
  if (role === undefined) {
    if (!listener.methods.some(isMethod)) return undefined;
    const option = `methods.${method.localName}.callbackArguments: [${index}]`;
    throw refuse(`the provider's URL does not say that this is a callback; if it is one, set ${option}`);
  }
  const missing = listener.methods.filter((each) => !(each as JavaMethod).optional && !isMethod(each));
  if (missing.length > 0) throw refuse(`the callback lacks ${missing.map(({ localName }) => localName).join(", ")}`);
  return { listener, object: value as object, id: idOf(value as object), releases: role === "release" };
}

function idOf(object: object): string {
  let id = ids.get(object);
  if (id === undefined) {
    lastId = (lastId % MAX_ID) + 1;
    id = String(lastId);
    ids.set(object, id);
  }
  return id;
}
