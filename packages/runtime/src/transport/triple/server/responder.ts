import { constants, type IncomingHttpHeaders, type OutgoingHttpHeaders, type ServerHttp2Stream } from "node:http2";
import type { Attachments } from "../../../core/invoker.js";
import { type RpcError, toRpcError } from "../../../core/rpc-error.js";
import { writeAttachments } from "../wire/attachments.js";
import type { Compression } from "../wire/framing.js";
import { ACCEPTED_ENCODINGS } from "../wire/session.js";
import { writeStatus } from "../wire/status.js";

const HEADERS = { ":status": 200, "content-type": "application/grpc+proto" } as const;
const GZIP_HEADERS = { ...HEADERS, "grpc-encoding": "gzip" } as const;
const WITH_TRAILERS = { waitForTrailers: true, sendDate: false } as const;
const TRAILERS_ONLY = { endStream: true, sendDate: false } as const;

/** Sends one call's headers and trailers, in the form that its caller understands. */
export class Responder {
  readonly stream: ServerHttp2Stream;
  /** What the caller accepts of the server's compression. */
  readonly compression: Compression;
  readonly #callerIsDubbo: boolean;

  constructor(stream: ServerHttp2Stream, request: IncomingHttpHeaders, compression: Compression) {
    const gzip = compression === "gzip" && /\bgzip\b/.test(String(request["grpc-accept-encoding"]));
    this.stream = stream;
    this.compression = gzip ? "gzip" : "identity";
    this.#callerIsDubbo = request["tri-consumer-appname"] !== undefined;
  }

  /** Sends the headers that come before the first message. */
  begin(extra?: OutgoingHttpHeaders): void {
    const headers = this.compression === "gzip" ? GZIP_HEADERS : HEADERS;
    this.stream.respond(extra === undefined ? headers : { ...headers, ...extra }, WITH_TRAILERS);
  }

  /** Sends `last`, if there is one, then the status. Attachments that cannot be sent fail the call. */
  end(error: RpcError | undefined, attachments: Readonly<Attachments>, last?: Buffer): void {
    const { stream } = this;
    if (stream.closed || stream.destroyed) return;
    const trailers = this.#trailersOf(error, attachments);
    if (stream.headersSent) {
      stream.on("wantTrailers", () => {
        stream.sendTrailers(trailers);
        this.#stopRequests();
      });
      stream.end(last);
    } else {
      stream.respond({ ...HEADERS, "grpc-accept-encoding": ACCEPTED_ENCODINGS, ...trailers }, TRAILERS_ONLY);
      this.#stopRequests();
    }
  }

  #trailersOf(error: RpcError | undefined, attachments: Readonly<Attachments>): OutgoingHttpHeaders {
    const trailers: OutgoingHttpHeaders = {};
    try {
      writeAttachments(attachments, trailers);
    } catch (cause) {
      return this.#trailersOf(error ?? toRpcError(cause, "internal"), {});
    }
    writeStatus(error, trailers, this.#callerIsDubbo);
    return trailers;
  }

  /** Tells a caller that is still sending to stop. Node.js hands trailers over one turn late, so this waits too. */
  #stopRequests(): void {
    const { stream } = this;
    if (stream.readableEnded) return;
    stream.resume();
    setImmediate(() => {
      if (!stream.closed && stream.state.remoteClose !== 1) stream.close(constants.NGHTTP2_NO_ERROR);
    });
  }
}
