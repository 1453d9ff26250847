import { constants, type IncomingHttpHeaders, type OutgoingHttpHeaders, type ServerHttp2Stream } from "node:http2";
import type { ResponseHead } from "../../../call/call-context.js";
import type { Attachments, Compression } from "../../../core/invoker.js";
import { type RpcError, toRpcError } from "../../../core/rpc-error.js";
import { writeAttachments } from "../wire/attachments.js";
import { ACCEPTED_ENCODINGS, ifAccepted } from "../wire/compression.js";
import { codecNameOf } from "../wire/content-type.js";
import { writeStatus } from "../wire/status.js";

const HEADERS = { ":status": 200, "content-type": "application/grpc+proto" } as const;
const JSON_HEADERS = { ...HEADERS, "content-type": "application/grpc+json" } as const;
const WITH_TRAILERS = { waitForTrailers: true, sendDate: false } as const;
const TRAILERS_ONLY = { endStream: true, sendDate: false } as const;

/** Sends one call's headers and trailers, in the form that its caller understands. */
export class Responder implements ResponseHead {
  readonly stream: ServerHttp2Stream;
  /** The codec that the request's content type names. */
  readonly codecName: string;
  /** What the caller accepts of the compression that was asked for. */
  compression: Compression;
  /** Keeps the handler's headers back until the result, which may need one of its own. */
  holdsHeaders = false;
  readonly #request: IncomingHttpHeaders;
  #custom: OutgoingHttpHeaders | undefined;
  #begun = false;

  constructor(stream: ServerHttp2Stream, request: IncomingHttpHeaders, compression: Compression) {
    this.stream = stream;
    this.codecName = codecNameOf(request["content-type"]);
    this.compression = ifAccepted(compression, request["grpc-accept-encoding"]);
    this.#request = request;
  }

  get settled(): boolean {
    return this.#begun || this.#custom !== undefined;
  }

  setCompression(compression: Compression): void {
    this.compression = ifAccepted(compression, this.#request["grpc-accept-encoding"]);
  }

  sendHeaders(headers: Readonly<Attachments>): void {
    const custom: OutgoingHttpHeaders = {};
    writeAttachments(headers, custom);
    this.#custom = custom;
    if (!this.holdsHeaders) this.begin();
  }

  /** Sends the headers that come before the first message, unless they have gone. */
  begin(extra?: OutgoingHttpHeaders): void {
    const { stream, compression } = this;
    if (this.#begun || stream.closed || stream.destroyed) return;
    this.#begun = true;
    const plain = extra === undefined && this.#custom === undefined && compression === "identity";
    const encoding = compression === "identity" ? undefined : compression;
    const headers = plain ? this.#fixed : { ...this.#fixed, ...this.#custom, ...extra, "grpc-encoding": encoding };
    stream.respond(headers, WITH_TRAILERS);
  }

  /** Sends `last`, if there is one, then the status. Attachments that cannot be sent fail the call. */
  end(error: RpcError | undefined, attachments: Readonly<Attachments>, last?: Buffer): void {
    const { stream } = this;
    if (stream.closed || stream.destroyed) return;
    const trailers = this.#trailersOf(error, attachments);
    if (this.#custom !== undefined) this.begin();
    if (this.#begun) {
      stream.on("wantTrailers", () => {
        stream.sendTrailers(trailers);
        this.#stopRequests();
      });
      stream.end(last);
    } else {
      stream.respond({ ...this.#fixed, "grpc-accept-encoding": ACCEPTED_ENCODINGS, ...trailers }, TRAILERS_ONLY);
      this.#stopRequests();
    }
  }

  get #fixed(): OutgoingHttpHeaders {
    return this.codecName === "json" ? JSON_HEADERS : HEADERS;
  }

  #trailersOf(error: RpcError | undefined, attachments: Readonly<Attachments>): OutgoingHttpHeaders {
    const trailers: OutgoingHttpHeaders = {};
    try {
      writeAttachments(attachments, trailers);
    } catch (cause) {
      return this.#trailersOf(error ?? toRpcError(cause, "internal"), {});
    }
    writeStatus(error, trailers, this.#request["tri-consumer-appname"] !== undefined);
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
