/** A call's outcome as gRPC's trailers. */
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { RPC_ERROR_CODES, RpcError, type RpcErrorCode, type RpcErrorDetail } from "../../../core/rpc-error.js";
import { maskSecrets } from "../../../secrets/secrets.js";
import { ErrorCode } from "../../http2/frame.js";
import { StatusSchema } from "../gen/google/rpc/status_pb.js";
import { toBase64 } from "./attachments.js";
import { percentDecode, percentEncode } from "./percent-encoding.js";

const DETAILS = "grpc-status-details-bin";
/** gRPC's way for a server to welcome another attempt after so many milliseconds; any other value forbids one. */
const RETRY_PUSHBACK = "grpc-retry-pushback-ms";
/** Many gRPC clients refuse trailers past 8 KiB, and Java Dubbo those past 32 KiB. */
const MESSAGE_LIMIT_BYTES = 4096;
const DETAILS_LIMIT_BYTES = 16 * 1024;

const HTTP_STATUS_CODES: ReadonlyMap<number, RpcErrorCode> = new Map([
  [400, "internal"],
  [401, "unauthenticated"],
  [403, "permission_denied"],
  [404, "unimplemented"],
  [429, "unavailable"],
  [502, "unavailable"],
  [503, "unavailable"],
  [504, "unavailable"],
]);

const RESET_CODES: ReadonlyMap<number, RpcErrorCode> = new Map([
  [ErrorCode.CANCEL, "canceled"],
  [ErrorCode.ENHANCE_YOUR_CALM, "resource_exhausted"],
  [ErrorCode.INADEQUATE_SECURITY, "permission_denied"],
]);

export function statusNumber(code: RpcErrorCode): number {
  return RPC_ERROR_CODES.indexOf(code) + 1 || statusNumber("unknown");
}

/**
 * `forDubbo` suits Java Dubbo, which reads `+` as a space and also decodes the message inside the
 * details. Other callers must not get that form: @grpc/grpc-js leaves `%2B` as it is.
 */
export function writeStatus(error: RpcError | undefined, trailers: OutgoingHttpHeaders, forDubbo: boolean): void {
  trailers["grpc-status"] = error === undefined ? "0" : String(statusNumber(error.code));
  if (error === undefined) return;
  const message = shorten(error.message);
  const details =
    error.details.length > 0 ? encodeDetails(error, forDubbo ? percentEncode(message) : message) : undefined;
  const dropped = error.details.length > 0 && details === undefined;
  const encoded = percentEncode(dropped ? `${message} (its details could not be sent)` : message);
  trailers["grpc-message"] = forDubbo ? encoded : encoded.replaceAll("%2B", "+");
  if (details !== undefined) trailers[DETAILS] = details;
  if (error.retryable && error.code === "resource_exhausted") trailers[RETRY_PUSHBACK] = "0";
  if (!error.retryable && error.code === "unavailable") trailers[RETRY_PUSHBACK] = "-1";
}

/** Undefined for OK. Call it only for trailers that have a `grpc-status`. */
export function readStatus(trailers: IncomingHttpHeaders): RpcError | undefined {
  const status = String(trailers["grpc-status"]);
  if (status === "0") return undefined;
  const code = RPC_ERROR_CODES[Number(status) - 1] ?? "unknown";
  const peerMessage = percentDecode(String(trailers["grpc-message"] ?? ""));
  const message = peerMessage || `the provider sent status ${status}`;
  const pushback = trailers[RETRY_PUSHBACK] ?? (code === "unavailable" ? "0" : "-1");
  const retryable = (code === "unavailable" || code === "resource_exhausted") && /^\d+$/.test(String(pushback));
  return new RpcError(code, maskSecrets(message), {
    details: decodeDetails(trailers[DETAILS]),
    retryable,
    peerMessage,
  });
}

/** The failure of a call that something other than a gRPC server answered. */
export function httpError(headers: IncomingHttpHeaders): RpcError {
  const status = Number(headers[":status"]);
  const type = headers["content-type"] ?? "no content type";
  return new RpcError(HTTP_STATUS_CODES.get(status) ?? "unknown", `the answer is not gRPC: HTTP ${status}, ${type}`);
}

/** The failure of a call whose stream ended without a status. */
export function resetError(resetCode: number): RpcError {
  if (resetCode === ErrorCode.NO_ERROR) return new RpcError("internal", "the stream ended without a status");
  if (resetCode === ErrorCode.REFUSED_STREAM) {
    return new RpcError("unavailable", "the provider refused the stream", { undelivered: true });
  }
  return new RpcError(RESET_CODES.get(resetCode) ?? "internal", `the stream was reset with HTTP/2 error ${resetCode}`);
}

function shorten(message: string): string {
  let kept = message.slice(0, MESSAGE_LIMIT_BYTES);
  while (percentEncode(kept).length > MESSAGE_LIMIT_BYTES) kept = kept.slice(0, Math.floor(kept.length * 0.9));
  return kept.length === message.length ? message : `${kept}...`;
}

/** Undefined if they are too large, or are not what their type says. */
function encodeDetails({ code, details }: RpcError, message: string): string | undefined {
  try {
    const status = create(StatusSchema, { code: statusNumber(code), message, details: [...details] });
    const encoded = toBase64(toBinary(StatusSchema, status));
    return encoded.length <= DETAILS_LIMIT_BYTES ? encoded : undefined;
  } catch {
    return undefined;
  }
}

/** Details that cannot be read must not hide the status itself. */
function decodeDetails(header: string | string[] | undefined): RpcErrorDetail[] {
  if (header === undefined) return [];
  try {
    const { details } = fromBinary(StatusSchema, new Uint8Array(Buffer.from(String(header), "base64")));
    return details.map(({ typeUrl, value }) => ({ typeUrl, value }));
  } catch {
    return [];
  }
}
