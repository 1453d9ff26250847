import { constants, type OutgoingHttpHeaders, type ServerHttp2Stream } from "node:http2";
import type { Attachments } from "../../../core/invoker.js";
import { type RpcError, toRpcError } from "../../../core/rpc-error.js";
import { writeAttachments } from "../wire/attachments.js";
import type { Compression } from "../wire/framing.js";
import { writeStatus } from "../wire/status.js";

const HEADERS = { ":status": 200, "content-type": "application/grpc+proto", "grpc-accept-encoding": "gzip" } as const;
const GZIP_HEADERS = { ...HEADERS, "grpc-encoding": "gzip" } as const;
const WITH_TRAILERS = { waitForTrailers: true, sendDate: false } as const;
const TRAILERS_ONLY = { endStream: true, sendDate: false } as const;

/** Sends the headers that come before the first message. */
export function beginResponse(stream: ServerHttp2Stream, compression: Compression, extra?: OutgoingHttpHeaders): void {
  const headers = compression === "gzip" ? GZIP_HEADERS : HEADERS;
  stream.respond(extra === undefined ? headers : { ...headers, ...extra }, WITH_TRAILERS);
}

/** Sends `last`, if there is one, then the status. Attachments that cannot be sent fail the call. */
export function endResponse(
  stream: ServerHttp2Stream,
  error: RpcError | undefined,
  attachments: Readonly<Attachments>,
  last?: Buffer,
): void {
  if (stream.closed || stream.destroyed) return;
  const trailers = trailersOf(error, attachments);
  if (stream.headersSent) {
    stream.on("wantTrailers", () => {
      stream.sendTrailers(trailers);
      stopRequests(stream);
    });
    stream.end(last);
  } else {
    stream.respond({ ...HEADERS, ...trailers }, TRAILERS_ONLY);
    stopRequests(stream);
  }
}

function trailersOf(error: RpcError | undefined, attachments: Readonly<Attachments>): OutgoingHttpHeaders {
  const trailers: OutgoingHttpHeaders = {};
  try {
    writeAttachments(attachments, trailers);
  } catch (cause) {
    return trailersOf(error ?? toRpcError(cause, "internal"), {});
  }
  writeStatus(error, trailers);
  return trailers;
}

/** Tells a caller that is still sending to stop. Node.js hands trailers over one turn late, so this waits too. */
function stopRequests(stream: ServerHttp2Stream): void {
  if (stream.readableEnded) return;
  stream.resume();
  setImmediate(() => {
    if (!stream.closed && stream.state.remoteClose !== 1) stream.close(constants.NGHTTP2_NO_ERROR);
  });
}
