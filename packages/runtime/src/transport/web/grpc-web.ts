/** gRPC-Web: gRPC with its trailers at the end of the body, and in its text form with each body in base64. */
import type { Request } from "../rest/server/request.js";
import { codecNameOf } from "../triple/wire/content-type.js";
import { withPrefix } from "../triple/wire/framing.js";
import { parseTimeout } from "../triple/wire/grpc-timeout.js";
import { writeStatus } from "../triple/wire/status.js";
import type { EnvelopeProtocol } from "./protocol.js";

const TEXT = "application/grpc-web-text";
const TRAILERS_FLAG = 0x80;

export function grpcWeb(request: Request): EnvelopeProtocol {
  const codecName = codecNameOf(request.mediaType);
  const textRequests = request.mediaType.startsWith(TEXT);
  const textResponses = textRequests || request.header("accept")?.includes(TEXT) === true;
  return {
    codecName,
    contentType: `${textResponses ? TEXT : "application/grpc-web"}+${codecName === "json" ? "json" : "proto"}`,
    encodingHeader: "grpc-encoding",
    acceptHeader: "grpc-accept-encoding",
    textRequests,
    textResponses,
    timeoutMs() {
      const timeout = request.header("grpc-timeout");
      return timeout === undefined ? undefined : parseTimeout(timeout);
    },
    lastEnvelope(error, trailers) {
      writeStatus(error, trailers, false);
      const lines = Object.entries(trailers).map(([name, value]) => `${name}: ${value}\r\n`);
      return withPrefix(TRAILERS_FLAG, Buffer.from(lines.join(""), "latin1"));
    },
  };
}
