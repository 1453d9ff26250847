import { type ClientHttp2Stream, constants, type IncomingHttpHeaders, type OutgoingHttpHeaders } from "node:http2";
import type { Attachments } from "../../../core/invoker.js";
import { RpcError } from "../../../core/rpc-error.js";
import { readAttachments } from "../wire/attachments.js";
import { codecNameOf } from "../wire/content-type.js";
import type { MessageReader } from "../wire/message-reader.js";
import { isGrpc } from "../wire/session.js";
import { httpError, readStatus, resetError } from "../wire/status.js";
import type { ClientConnection } from "./connection.js";

export interface ExchangeOwner {
  readonly reader: MessageReader;
  /** Receives the response's attachments: at most once for each part, and it may cancel the exchange. */
  received(part: "onHeaders" | "onTrailers", attachments: Attachments): void;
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
  /** What holds the status: the trailers, or the headers of a response that has nothing else. */
  #trailers: IncomingHttpHeaders | undefined;
  #trailing: Attachments | undefined;
  #statusInHeaders = false;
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
    const attachments: Attachments = {};
    readAttachments(headers, attachments);
    // HTTP servers add this header by themselves.
    if (headers.date !== undefined) delete attachments.date;
    if (Number(headers[":status"]) !== 200) this.#refusal = headers;
    if (headers["grpc-status"] === undefined) this.#owner.received("onHeaders", attachments);
    else {
      this.#trailers = headers;
      this.#trailing = attachments;
      this.#statusInHeaders = true;
    }
    if (!this.#over) this.#readBody(headers);
  }

  #readBody(headers: IncomingHttpHeaders): void {
    const type = headers["content-type"];
    if (isGrpc(type) && codecNameOf(type) === "proto") {
      this.#owner.reader.listen(this.stream, headers);
    } else if (this.#trailers !== undefined) {
      this.stream.resume();
    } else {
      this.cancel();
      const foreign = isGrpc(type) && this.#refusal === undefined;
      this.#owner.ended(
        foreign ? new RpcError("internal", `the answer is ${type}, not proto`) : httpError(headers),
        false,
      );
    }
  }

  #onTrailers(trailers: IncomingHttpHeaders): void {
    if (this.#over) return;
    this.#trailing ??= {};
    readAttachments(trailers, this.#trailing);
    if (trailers["grpc-status"] !== undefined) {
      this.#trailers = trailers;
      this.#statusInHeaders = false;
    }
    // What Node.js still holds would be lost if the connection closed before a slow reader came for it.
    this.#owner.reader.unthrottle();
  }

  #end(): void {
    if (!this.#over && this.#trailing !== undefined) this.#owner.received("onTrailers", this.#trailing);
    if (this.#over) return;
    this.#over = true;
    const { stream } = this;
    // A status counts only where it comes last.
    if (this.#statusInHeaders && this.#refusal === undefined && this.#owner.reader.begun) this.#trailers = undefined;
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
