import type { InFlight } from "../async/in-flight.js";
import {
  type CallOptions,
  COMPRESSIONS,
  type Invocation,
  type Invoker,
  NO_ATTACHMENTS,
  NO_OPTIONS,
} from "../core/invoker.js";
import { RpcError } from "../core/rpc-error.js";
import { type Method, type Service, streamsResponses } from "../core/service.js";
import { noteOrigin } from "./failure-origin.js";
import { ResponseStream } from "./response-stream.js";

const LISTENERS = ["onAttachments", "onHeaders", "onTrailers"] as const;

/** Builds the typed client of a service: a plain object with one function for each method. */
export function createStub<Client>(service: Service<Client>, invoker: Invoker, calls: InFlight): Client {
  const call = async (method: Method, args: unknown[]): Promise<unknown> => {
    const invocation = invocationOf(service, method, args);
    calls.enter();
    try {
      const { value, exception, attachments } = await invoker.invoke(invocation);
      invocation.options.onAttachments?.(attachments);
      if (exception !== undefined) throw noteOrigin(exception, "answer");
      return value;
    } catch (error) {
      // The error was made in a socket's or a timer's callback. Here the stack leads to the caller.
      if (error instanceof RpcError) Error.captureStackTrace(error);
      throw noteOrigin(error, "failure");
    } finally {
      calls.leave();
    }
  };
  const bind = (method: Method): ((...args: unknown[]) => unknown) =>
    streamsResponses(method)
      ? (...args) => new ResponseStream(invoker, invocationOf(service, method, args))
      : (...args) => call(method, args);
  return Object.fromEntries(service.methods.map((method) => [method.localName, bind(method)])) as Client;
}

function invocationOf(service: Service, method: Method, args: unknown[]): Invocation {
  const options = args.length === method.arity ? NO_OPTIONS : takeOptions(service, method, args);
  // The copy leaves behind the credentials that are hidden in a handler's attachments.
  const attachments = options.attachments ? { ...options.attachments } : NO_ATTACHMENTS;
  return { service, method, args, attachments, options, context: undefined };
}

/** Removes the call options from the end of `args`. */
function takeOptions(service: Service, method: Method, args: unknown[]): CallOptions {
  const fault =
    args.length === method.arity + 1
      ? faultOf((args.at(-1) ?? NO_OPTIONS) as CallOptions)
      : `expected ${method.arity} arguments and optional call options, got ${args.length}`;
  if (fault !== undefined) {
    throw noteOrigin(new RpcError("invalid_argument", `${service.name}.${method.name}: ${fault}`), "failure");
  }
  const options: CallOptions = args.pop() ?? NO_OPTIONS;
  // A handler's context fits the type of call options, but copying it would lose its getter.
  // It is not told by its class, since another copy of this package may have made it.
  return "responseAttachments" in options
    ? { attachments: options.attachments, deadline: options.deadline, signal: options.signal }
    : options;
}

function faultOf(options: CallOptions): string | undefined {
  if (typeof options !== "object") return `expected call options after the arguments, got a ${typeof options}`;
  const { timeoutMs, retries, deadline, signal, compression } = options;
  if ("timeout" in options) return "unknown option timeout; did you mean timeoutMs?";
  if (timeoutMs !== undefined && !(typeof timeoutMs === "number" && timeoutMs > 0)) {
    return `timeoutMs: expected a positive number, got ${String(timeoutMs)}`;
  }
  if (retries !== undefined && !(Number.isInteger(retries) && retries >= 0)) {
    return `retries: expected a whole number from 0, got ${String(retries)}`;
  }
  if (deadline !== undefined && (typeof deadline !== "number" || Number.isNaN(deadline))) {
    return `deadline: expected a time on the scale of Date.now(), got ${String(deadline)}`;
  }
  if (signal !== undefined && typeof signal?.aborted !== "boolean") return "signal: expected an AbortSignal";
  if (compression !== undefined && !COMPRESSIONS.includes(compression)) {
    return `compression: expected one of ${COMPRESSIONS.join(", ")}, got ${String(compression)}`;
  }
  for (const name of LISTENERS) {
    if (options[name] !== undefined && typeof options[name] !== "function") return `${name}: expected a function`;
  }
  return undefined;
}
