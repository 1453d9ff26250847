import type { ResponseHead } from "../../../call/call-context.js";
import type { Attachments, Compression } from "../../../core/invoker.js";
import { type RpcError, toRpcError } from "../../../core/rpc-error.js";
import { ErrorCode } from "../../http2/frame.js";
import type { IncomingHeaders, OutgoingHeaders } from "../../http2/headers.js";
import { HeaderList } from "../../http2/hpack/encoder.js";
import type { Http2Stream } from "../../http2/stream.js";
import { writeAttachments } from "../wire/attachments.js";
import { ACCEPTED_ENCODINGS, ifAccepted } from "../wire/compression.js";
import { codecNameOf } from "../wire/content-type.js";
import { writeStatus } from "../wire/status.js";

const HEADERS = new HeaderList({ ":status": "200", "content-type": "application/grpc+proto" });
const JSON_HEADERS = new HeaderList({ ":status": "200", "content-type": "application/grpc+json" });
const OK = new HeaderList({ "grpc-status": "0" });

/** Sends one call's headers and trailers, in the form that its caller understands. */
export class Responder implements ResponseHead {
  readonly stream: Http2Stream;
  /** The codec that the request's content type names. */
  readonly codecName: string;
  /** What the caller accepts of the compression that was asked for. */
  compression: Compression;
  /** Keeps the handler's headers back until the result, which may need one of its own. */
  holdsHeaders = false;
  readonly #request: IncomingHeaders;
  #custom: OutgoingHeaders | undefined;
  #begun = false;

  constructor(stream: Http2Stream, request: IncomingHeaders, compression: Compression) {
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
    const custom: OutgoingHeaders = {};
    writeAttachments(headers, custom);
    this.#custom = custom;
    if (!this.holdsHeaders) this.begin();
  }

  /** Sends the headers that come before the first message, unless they have gone. */
  begin(extra?: OutgoingHeaders): void {
    const { stream, compression } = this;
    if (this.#begun || stream.closed) return;
    this.#begun = true;
    const plain = extra === undefined && this.#custom === undefined && compression === "identity";
    const encoding = compression === "identity" ? undefined : compression;
    stream.sendHeaders(this.#fixed, plain ? undefined : { ...this.#custom, ...extra, "grpc-encoding": encoding });
  }

  /** Sends `last`, if there is one, then the status. Attachments that cannot be sent fail the call, and it returns why. */
  end(error: RpcError | undefined, attachments: Readonly<Attachments>, last?: Buffer): RpcError | undefined {
    const { stream } = this;
    if (stream.closed) return undefined;
    let trailers: OutgoingHeaders = {};
    let fault: RpcError | undefined;
    try {
      writeAttachments(attachments, trailers);
    } catch (cause) {
      fault = toRpcError(cause, "internal");
      trailers = {};
    }
    const failure = error ?? fault;
    if (failure !== undefined) writeStatus(failure, trailers, this.#request["tri-consumer-appname"] !== undefined);
    if (this.#custom !== undefined) this.begin();
    if (last !== undefined) stream.write(last);
    if (this.#begun) stream.endWithHeaders("grpc-status" in trailers ? undefined : OK, trailers);
    else
      stream.endWithHeaders(this.#fixed, {
        "grpc-accept-encoding": ACCEPTED_ENCODINGS,
        "grpc-status": "0",
        ...trailers,
      });
    stopRequests(stream);
    return fault;
  }

  get #fixed(): HeaderList {
    return this.codecName === "json" ? JSON_HEADERS : HEADERS;
  }
}

/** Once the response has left, tells a caller that is still sending to stop. Its end may be in the same read, so this waits a turn. */
export function stopRequests(stream: Http2Stream): void {
  if (stream.ending && stream.unsentBytes === 0 && !stream.peerEnded) {
    setImmediate(() => stream.reset(ErrorCode.NO_ERROR));
  }
}
