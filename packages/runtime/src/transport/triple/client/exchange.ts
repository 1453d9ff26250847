import { type ClientHttp2Stream, constants, type IncomingHttpHeaders, type OutgoingHttpHeaders } from "node:http2";
import type { Attachments } from "../../../core/invoker.js";
import type { RpcError } from "../../../core/rpc-error.js";
import { readAttachments } from "../wire/attachments.js";
import type { MessageReader } from "../wire/message-reader.js";
import { isGrpc } from "../wire/session.js";
import { httpError, readStatus, resetError } from "../wire/status.js";
import type { ClientConnection } from "./connection.js";

export interface ExchangeOwner {
  readonly reader: MessageReader;
  /** Receives the response's attachments. */
  readonly attachments: Attachments;
  /** Called once, unless the exchange is cancelled. `answered` tells a provider's status from a broken stream. */
  ended(error: RpcError | undefined, answered: boolean): void;
}

/** The caller's end of one HTTP/2 stream: it feeds the reader, and works out how the stream ended. */
export class Exchange {
  readonly stream: ClientHttp2Stream;
  /** Whether the response message holds a Java exception. */
  threw = false;
  readonly #connection: ClientConnection;
  readonly #owner: ExchangeOwner;
  /** `close` would end the requests before it resets them, and the provider would take them for complete. */
  readonly #resetter: AbortController | undefined;
  #trailers: IncomingHttpHeaders | undefined;
  /** A response that is not HTTP 200, which explains a missing status. */
  #refusal: IncomingHttpHeaders | undefined;
  #streamFailure: unknown;
  #over = false;

  constructor(connection: ClientConnection, headers: OutgoingHttpHeaders, streaming: boolean, owner: ExchangeOwner) {
    this.#connection = connection;
    this.#owner = owner;
    this.#resetter = streaming ? new AbortController() : undefined;
    const end = (): void => this.#end();
    this.stream = connection
      .request(headers, this.#resetter?.signal)
      .on("response", (response) => this.#onResponse(response))
      .on("trailers", (trailers) => this.#onTrailers(trailers))
      .on("error", (error) => {
        this.#streamFailure = error;
      })
      .on("end", end)
      .on("close", end);
  }

  cancel(): void {
    if (this.#over) return;
    this.#over = true;
    this.#reset();
  }

  #onResponse(headers: IncomingHttpHeaders): void {
    if (this.#over) return;
    this.threw = (headers["tri-exception-code"] ?? "0") !== "0";
    readAttachments(headers, this.#owner.attachments);
    // HTTP servers add this header by themselves.
    if (headers.date !== undefined) delete this.#owner.attachments.date;
    if (headers["grpc-status"] !== undefined) this.#trailers = headers;
    if (Number(headers[":status"]) !== 200) this.#refusal = headers;
    if (isGrpc(headers["content-type"])) {
      this.#owner.reader.listen(this.stream, headers);
    } else if (this.#trailers !== undefined) {
      this.stream.resume();
    } else {
      this.cancel();
      this.#owner.ended(httpError(headers), false);
    }
  }

  #onTrailers(trailers: IncomingHttpHeaders): void {
    if (this.#over) return;
    readAttachments(trailers, this.#owner.attachments);
    if (trailers["grpc-status"] !== undefined) this.#trailers = trailers;
    // What Node.js still holds would be lost if the connection closed before a slow reader came for it.
    this.#owner.reader.unthrottle();
  }

  #end(): void {
    if (this.#over) return;
    this.#over = true;
    const { stream } = this;
    // Node.js drops what a stream holds when it is reset, so messages may be missing before an OK.
    if (this.#trailers !== undefined && stream.readableLength === 0)
      this.#owner.ended(readStatus(this.#trailers), true);
    else this.#owner.ended(this.#breakage(), false);
    if (stream.closed || stream.writableFinished) return;
    if (stream.writableLength === 0) stream.end();
    else if (stream.state.localClose !== 1) this.#reset();
  }

  #breakage(): RpcError {
    if (this.#refusal !== undefined) return httpError(this.#refusal);
    const { rstCode = constants.NGHTTP2_NO_ERROR } = this.stream;
    const refused = rstCode === constants.NGHTTP2_REFUSED_STREAM;
    return this.#connection.lost && !refused ? this.#connection.lossError(this.#streamFailure) : resetError(rstCode);
  }

  #reset(): void {
    // A stream that has closed is let go only once it has been read to its end.
    this.stream.resume();
    if (this.stream.closed) return;
    if (this.#resetter === undefined) this.stream.close(constants.NGHTTP2_CANCEL);
    else this.#resetter.abort();
    this.#connection.countReset();
  }
}
