import { messageOf, RpcError, type RpcErrorCode } from "../../core/rpc-error.js";

/** The error that leaves the codec. Passing a limit has a code of its own. */
export function failure(thrown: unknown, code: RpcErrorCode): RpcError {
  const message = messageOf(thrown);
  return new RpcError(/limits\.\w+ (?:\(\d+\)|above \d+)/.test(message) ? "resource_exhausted" : code, message);
}
