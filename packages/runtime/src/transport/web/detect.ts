import type { Request } from "../rest/server/request.js";

/** `connect` has a bare message in each body; the other two put each message in an envelope. */
export type WebProtocolName = "grpc-web" | "connect" | "connect-stream";

/** What dubbo-js 3 says in `tri-protocol-version`. Callers of plain HTTP may send other values there. */
export const DUBBO_JS_VERSION = "1.0.0";

/** The protocol that a request is written in; undefined for plain HTTP. It runs for every request, so it is cheap. */
export function webProtocolOf(request: Request): WebProtocolName | undefined {
  const { mediaType, headers } = request;
  if (mediaType.startsWith("application/grpc-web")) return "grpc-web";
  if (mediaType.startsWith("application/connect+")) return "connect-stream";
  if (mediaType === "application/proto" || headers["connect-protocol-version"] !== undefined) return "connect";
  if (mediaType === "application/json") {
    if (headers["tri-protocol-version"] === DUBBO_JS_VERSION || headers["triple-protocol-version"]) return "connect";
  }
  return request.method === "GET" && /[?&](?:connect=v1|triple=v1\.0\.0)(?:&|$)/.test(request.url)
    ? "connect"
    : undefined;
}
