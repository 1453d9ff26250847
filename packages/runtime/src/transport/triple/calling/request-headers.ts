import type { OutgoingHttpHeaders } from "node:http2";
import type { Target } from "../../../core/protocol.js";
import type { Method } from "../../../core/service.js";
import { formatAddress } from "../../../core/service-url.js";
import type { Compression } from "../wire/framing.js";
import { percentEncode } from "../wire/percent-encoding.js";

/** The headers that every call of one method at one target shares. */
export function requestHeaders(
  { url, group, version }: Target,
  method: Method,
  application: string,
  compression: Compression,
): OutgoingHttpHeaders {
  return {
    ":method": "POST",
    ":authority": formatAddress(url),
    ":path": encodeURI(`/${url.path}/${method.name}`),
    "content-type": "application/grpc+proto",
    te: "trailers",
    "grpc-accept-encoding": "gzip",
    ...(compression !== "identity" && { "grpc-encoding": compression }),
    ...(application !== "" && { "tri-consumer-appname": percentEncode(application) }),
    ...(group !== "" && { "tri-service-group": percentEncode(group) }),
    ...(version !== "" && { "tri-service-version": percentEncode(version) }),
  };
}
