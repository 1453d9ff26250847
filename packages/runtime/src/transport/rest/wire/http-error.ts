import type { OutgoingHttpHeaders } from "node:http";
import { RpcError, type RpcErrorCode } from "../../../core/rpc-error.js";

/** With the value -1, it marks a failure as final whatever its status. */
export const RETRY_PUSHBACK = "grpc-retry-pushback-ms";

/** A request that the transport itself refuses. Its message is meant for the caller. */
export class HttpError extends Error {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;

  constructor(status: number, message: string, headers: OutgoingHttpHeaders = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

/** Java's `TriRpcStatus.grpcCodeToHttpStatus`. Where codes share a status, the first is what a client reports. */
const STATUSES: Readonly<Record<RpcErrorCode, number>> = {
  canceled: 499,
  unknown: 500,
  invalid_argument: 400,
  deadline_exceeded: 504,
  not_found: 404,
  already_exists: 409,
  permission_denied: 403,
  resource_exhausted: 429,
  failed_precondition: 400,
  aborted: 409,
  out_of_range: 400,
  unimplemented: 501,
  internal: 500,
  unavailable: 503,
  data_loss: 500,
  unauthenticated: 401,
};

const OTHER_CODES: Readonly<Record<number, RpcErrorCode>> = {
  405: "unimplemented",
  408: "deadline_exceeded",
  413: "resource_exhausted",
  502: "unavailable",
};

export function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  return error instanceof RpcError ? STATUSES[error.code] : 500;
}

/** Whether a client tries again after this status, unless the reply forbids it as gRPC's would. */
export function invitesRetry(status: number): boolean {
  return status === 429 || ["unavailable", "deadline_exceeded"].includes(codeOf(status));
}

export function codeOf(status: number): RpcErrorCode {
  const listed = (Object.keys(STATUSES) as RpcErrorCode[]).find((code) => STATUSES[code] === status);
  return listed ?? OTHER_CODES[status] ?? (status >= 400 && status < 500 ? "invalid_argument" : "unknown");
}
