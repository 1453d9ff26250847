import type { ApiMethod, ApiService, MethodSlot } from "../../model/api.js";
import { isNullable } from "../../model/constraints.js";
import { bind, erasureOf, type JavaType, substitute } from "../../model/java-type.js";
import { SCALARS } from "../../model/jdk-types.js";
import { angled, type TypePrinter } from "./type-printer.js";

/** What follows a method's name. */
export interface Signature {
  readonly typeParameters: string;
  readonly parameters: readonly string[];
  /** One message of a stream, or the value that a call settles with. */
  readonly result: string;
}

/** Of the parameters that may be callbacks. */
export type Listeners = ReadonlyMap<MethodSlot, ApiService>;

export function clientSignature(method: ApiMethod, printer: TypePrinter, listeners: Listeners): Signature {
  const typeParameters = method.typeParameters.map(({ name, bounds: [bound] }) => {
    const constraint = bound === undefined ? "unknown" : printer.type(bound);
    return printer.variable(name) + (constraint === "unknown" ? "" : ` extends ${constraint}`);
  });
  const parameters = method.parameters.map((slot) => {
    const listener = listeners.get(slot);
    const callback = listener ? `${printer.runtime("Callback")}<${printer.service(listener, "Server")}> | ` : "";
    return parameter(method, slot, callback + printer.value(slot.type, true), printer);
  });
  return {
    typeParameters: angled(typeParameters),
    parameters: [...parameters, `options?: ${printer.runtime("CallOptions")}`],
    result: result(method.returns.type, false, printer),
  };
}

/** A server must handle whatever its callers choose for a type variable, so it sees the bound. */
export function serverSignature(method: ApiMethod, printer: TypePrinter, listeners?: Listeners): Signature {
  const bounds = bind(method.typeParameters);
  const parameters = method.parameters.map((slot) => {
    const type = substitute(slot.type, bounds);
    const listener = listeners?.get(slot);
    if (listener === undefined) return parameter(method, slot, printer.value(type), printer);
    const stub = `${printer.runtime("CallbackStub")}<${printer.service(listener, "Client")}> & ${printer.type(type)}`;
    return parameter(method, slot, isNullable(type) ? `(${stub}) | null` : stub, printer);
  });
  return {
    typeParameters: "",
    parameters: [...parameters, `context: ${printer.runtime("Context")}`],
    result: result(substitute(method.returns.type, bounds), true, printer),
  };
}

function parameter({ stream }: ApiMethod, { localName }: MethodSlot, type: string, printer: TypePrinter): string {
  return `${localName}: ${stream === "bidi" ? `${printer.imports.global("AsyncIterable")}<${type}>` : type}`;
}

function result(type: JavaType, sent: boolean, printer: TypePrinter): string {
  return SCALARS.get(erasureOf(type)) === "void" ? "void" : printer.value(type, sent);
}
