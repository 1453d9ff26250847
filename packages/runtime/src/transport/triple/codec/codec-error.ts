import { messageOf, RpcError, type RpcErrorCode } from "../../../core/rpc-error.js";

/** Says what a codec was doing when it threw. A limit or a missing serialization keeps its own code. */
export function codecError(code: RpcErrorCode, doing: string, cause: unknown): RpcError {
  const own = cause instanceof RpcError && (cause.code === "resource_exhausted" || cause.code === "unimplemented");
  return new RpcError(own ? cause.code : code, `${doing}: ${messageOf(cause)}`, { cause });
}
