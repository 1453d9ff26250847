/** Response statuses, as in Dubbo's Response, and how they stand for RpcError codes. */
import { RPC_ERROR_CODES, RpcError, type RpcErrorCode } from "../../../core/rpc-error.js";
import { maskSecrets } from "../../../secrets/secrets.js";

export const OK = 20;
const SERIALIZATION_ERROR = 25;
const CLIENT_TIMEOUT = 30;
const SERVER_TIMEOUT = 31;
const CHANNEL_INACTIVE = 35;
const BAD_REQUEST = 40;
const BAD_RESPONSE = 50;
const SERVICE_NOT_FOUND = 60;
const SERVICE_ERROR = 70;
const THREAD_POOL_EXHAUSTED = 100;

const CODES: ReadonlyMap<number, RpcErrorCode> = new Map([
  [CLIENT_TIMEOUT, "deadline_exceeded"],
  [SERVER_TIMEOUT, "deadline_exceeded"],
  [CHANNEL_INACTIVE, "unavailable"],
  [SERVICE_NOT_FOUND, "unimplemented"],
  [THREAD_POOL_EXHAUSTED, "resource_exhausted"],
]);

/** Another provider would refuse the call for the same reason. */
const FINAL_CODES: ReadonlySet<RpcErrorCode> = new Set(["invalid_argument", "unauthenticated", "permission_denied"]);

/** Java reports an unknown service or method under the statuses of other failures. */
const JAVA_NOT_FOUND = /Service not found|Not found exported service|Not found method/;
/** From 3.2 on, this is all that Java tells a consumer whose request it could not decode. */
const JAVA_UNDECODED = /^Fail to decode request due to: RpcInvocation/;
const UNDECODED_HINT =
  " (either it lacks this service, version or signature, or it cannot read an argument; its log says which)";
/** A status cannot say as much as a code, so our providers put the code in front of the text. */
const CODE_PREFIX = /^\[([a-z_]+)\] /;

/** The stage of serving a call at which it failed. */
export type Stage = "request" | "invocation" | "response";

/** The status and the text with which a provider reports `error`. */
export function describeFailure(error: RpcError, stage: Stage): { status: number; text: string } {
  return { status: statusOf(error, stage), text: `[${error.code}] ${error.message}` };
}

function statusOf({ code, retryable, undelivered }: RpcError, stage: Stage): number {
  // The implementation has run, and this is the one status that Java does not take for a network fault.
  if (stage === "response") return SERIALIZATION_ERROR;
  if (code === "unimplemented") return SERVICE_NOT_FOUND;
  if (code === "unavailable" && undelivered) return CHANNEL_INACTIVE;
  if (code === "deadline_exceeded") return SERVER_TIMEOUT;
  if (code === "resource_exhausted" && retryable) return THREAD_POOL_EXHAUSTED;
  return stage === "request" || code === "invalid_argument" ? BAD_REQUEST : SERVICE_ERROR;
}

/** The error for a reply whose status is not OK. */
export function errorOfStatus(status: number, text: string): RpcError {
  const stated = CODE_PREFIX.exec(text);
  const ours = RPC_ERROR_CODES.find((code) => code === stated?.[1]);
  const code = ours ?? CODES.get(status) ?? (JAVA_NOT_FOUND.test(text) ? "unimplemented" : "internal");
  const message =
    ours === undefined ? text + (JAVA_UNDECODED.test(text) ? UNDECODED_HINT : "") : text.replace(CODE_PREFIX, "");
  return new RpcError(code, `the provider answered with status ${status}: ${maskSecrets(message)}`, {
    retryable: status !== SERIALIZATION_ERROR && status !== BAD_RESPONSE && !FINAL_CODES.has(code),
    undelivered: status === CHANNEL_INACTIVE && ours !== undefined,
  });
}
