import { hessian2 } from "../../codecs/hessian/serialization.js";
import { JsonError, mismatch } from "../../codecs/json/json-error.js";
import type { Encoder } from "../../codecs/serialization.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import { type JavaMethod, type Method, type Service, streamsRequests } from "../../core/service.js";
import { at } from "./input.js";
import { readJavaValue } from "./java-value.js";
import { readProtoMessage } from "./proto-message.js";

/** The parameters of a client's method, without the call options. */
export type ArgumentsOf<ClientMethod> = ClientMethod extends (...args: infer All) => unknown
  ? Required<All> extends [...infer Arguments, unknown]
    ? Arguments
    : never
  : never;

let encoder: Encoder | undefined;

/**
 * Turns an array of JSON values, in the forms that `toJson` gives, into the arguments of a client's method. The input
 * may be a stranger's: undeclared properties are dropped, and `$class` may name only a subclass that the API declares
 * for its place. Throws an `invalid_argument` RpcError with the path of what does not fit.
 */
export function fromJson<Client, Name extends keyof Client & string>(
  service: Service<Client>,
  method: Name,
  args: unknown,
): ArgumentsOf<Client[Name]> {
  if (service.generic) throw new TypeError(`fromJson needs generated code, but ${service.name} is a generic service`);
  const found = service.methods.find(({ localName }) => localName === method);
  try {
    if (found === undefined) throw mismatch("the name of a method", method);
    return readArguments(found, args) as ArgumentsOf<Client[Name]>;
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new RpcError("invalid_argument", `${service.name}${found ? `.${found.localName}` : ""}: ${error.message}`);
  }
}

function readArguments(method: Method, args: unknown): unknown[] {
  if (streamsRequests(method)) throw new JsonError("it takes a stream, which JSON cannot hold");
  if (!Array.isArray(args)) throw mismatch("an array of arguments", args);
  if (args.length !== method.arity) {
    throw new JsonError(`expected ${method.arity} argument${method.arity === 1 ? "" : "s"}, got ${args.length}`);
  }
  if (method.format === "proto") return [at("request", () => readProtoMessage(method.proto.input, args[0], 0))];
  const values = method.parameters.map(({ name, shape }, index) =>
    at(name, () => readJavaValue(method.schema, shape, args[index], 0)),
  );
  assertSendable(method, values);
  return values;
}

/** The encoder knows where null may stand and how each date and number is spelled, so those rules exist once. */
function assertSendable({ schema, parameters }: JavaMethod, values: readonly unknown[]): void {
  // How large a call may be is for the app to say.
  encoder ??= hessian2.createEncoder({ ...DEFAULT_LIMITS, payloadBytes: 2 ** 30 });
  try {
    encoder.begin(schema);
    for (const [index, { name, shape }] of parameters.entries()) encoder.writeValue(shape, values[index], name);
    encoder.finish();
  } catch (error) {
    throw new JsonError(messageOf(error));
  }
}
