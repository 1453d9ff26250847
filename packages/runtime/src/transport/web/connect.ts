/**
 * Connect, and its two offspring in Dubbo. dubbo-go's differs in the names of two headers. That of dubbo-js 3 has
 * its own names too, and numbers its errors.
 */
import { RpcError } from "../../core/rpc-error.js";
import type { Request } from "../rest/server/request.js";
import { toBase64 } from "../triple/wire/attachments.js";
import { codecNameOf } from "../triple/wire/content-type.js";
import { withPrefix } from "../triple/wire/framing.js";
import { statusNumber } from "../triple/wire/status.js";
import { DUBBO_JS_VERSION } from "./detect.js";
import type { EnvelopeProtocol, WebProtocol } from "./protocol.js";

const END_STREAM_FLAG = 0x02;
const TIMEOUT_HEADERS = ["connect-timeout-ms", "tri-service-timeout", "triple-timeout-ms"];

export function connectUnary(request: Request): WebProtocol {
  const codecName =
    request.method === "GET" ? (request.query.get("encoding") ?? "") : request.mediaType.replace("application/", "");
  return {
    codecName,
    contentType: `application/${codecName}`,
    encodingHeader: "content-encoding",
    acceptHeader: "accept-encoding",
    timeoutMs: () => timeoutOf(request),
  };
}

export function connectStream(request: Request): EnvelopeProtocol {
  const codecName = codecNameOf(request.mediaType);
  return {
    codecName,
    contentType: `application/connect+${codecName === "json" ? "json" : "proto"}`,
    encodingHeader: "connect-content-encoding",
    acceptHeader: "connect-accept-encoding",
    textRequests: false,
    textResponses: false,
    timeoutMs: () => timeoutOf(request),
    lastEnvelope(error, trailers) {
      const metadata = Object.entries(trailers).map(([name, value]) => [name, [value]]);
      const end = {
        error: error && errorJson(error, request),
        metadata: metadata.length > 0 ? Object.fromEntries(metadata) : undefined,
      };
      return withPrefix(END_STREAM_FLAG, Buffer.from(JSON.stringify(end)));
    },
  };
}

export function errorJson({ code, message, details }: RpcError, request: Request): object {
  const numbered =
    request.headers["tri-protocol-version"] === DUBBO_JS_VERSION ||
    (request.method === "GET" && request.query.has("triple"));
  const named = details.map(({ typeUrl, value }) => ({
    type: typeUrl.slice(typeUrl.lastIndexOf("/") + 1),
    value: toBase64(value),
  }));
  return {
    ...(numbered ? { status: statusNumber(code) } : { code }),
    ...(message !== "" && { message }),
    ...(named.length > 0 && { details: named }),
  };
}

/** The message of a GET request, still compressed if it is. */
export function messageInQuery({ query }: Request): Buffer {
  const message = query.get("message");
  if (message === null) throw new RpcError("invalid_argument", "a GET request needs the query parameter message");
  return Buffer.from(message, query.get("base64") === "1" ? "base64url" : "utf8");
}

function timeoutOf(request: Request): number | undefined {
  for (const name of TIMEOUT_HEADERS) {
    const value = request.header(name);
    if (value === undefined) continue;
    if (/^\d{1,10}(?:\.\d+)?$/.test(value)) return Math.ceil(Number(value));
    throw new RpcError("invalid_argument", `${name} ${JSON.stringify(value)} is not a number of milliseconds`);
  }
  return undefined;
}
