/** What is known of an error beyond its fields: whether a client threw it, and whether the log has it. */
import { RpcError, type RpcErrorCode } from "../core/rpc-error.js";
import { sharedAmongCopies } from "../v8/copies.js";
import { isError } from "../v8/realms.js";

/** `answer` is what a provider threw, or ended its stream with. `failure` is the framework's. */
export type Origin = "answer" | "failure";

/** Sent on, these would tell a caller that its own call did not run, or may be repeated. */
const DELIVERY_CODES: ReadonlySet<RpcErrorCode> = new Set([
  "canceled",
  "deadline_exceeded",
  "resource_exhausted",
  "unavailable",
  "unimplemented",
]);

const origins = sharedAmongCopies("origins", new WeakMap<Error, Origin>());
const logged = sharedAmongCopies("logged", new WeakSet<Error>());

/** Notes that a client is about to throw `thrown`. The first origin stands, since a fallback may throw it again. */
export function noteOrigin<T>(thrown: T, origin: Origin): T {
  if (isError(thrown) && !origins.has(thrown)) origins.set(thrown, origin);
  return thrown;
}

export function cameFromCall(thrown: unknown): boolean {
  return origins.has(thrown as Error);
}

/** Whether it tells of the failure of a call that this process made, and so nothing of the call being served. */
export function isFailedCall(thrown: unknown): boolean {
  if (!(thrown instanceof RpcError && origins.has(thrown))) return false;
  return origins.get(thrown) === "failure" || thrown.retryable || DELIVERY_CODES.has(thrown.code);
}

/** What a caller is told. A failed call that escapes from a handler is the handler's own exception, never retried. */
export function forCaller<T>(thrown: T): T | RpcError {
  if (!(thrown instanceof RpcError && isFailedCall(thrown))) return thrown;
  return new RpcError("unknown", thrown.message, { cause: thrown, details: thrown.details });
}

export function noteLogged(error: Error): void {
  logged.add(error);
}

export function wasLogged(thrown: unknown): boolean {
  return logged.has(thrown as Error);
}
