import type { Attachments } from "../../../core/invoker.js";
import { RpcError } from "../../../core/rpc-error.js";
import { ErrorCode } from "../../http2/frame.js";
import type { IncomingHeaders } from "../../http2/headers.js";
import type { StreamListener } from "../../http2/listener.js";
import type { Http2Stream } from "../../http2/stream.js";
import { readAttachments } from "../wire/attachments.js";
import { codecNameOf, isGrpc } from "../wire/content-type.js";
import type { MessageReader } from "../wire/message-reader.js";
import { httpError, readStatus, resetError } from "../wire/status.js";
import type { ClientConnection } from "./connection.js";

/** A shorter request costs less than its stream does, and counts for this much while it waits. */
const LEAST_COUNTED_BYTES = 4096;

export interface ExchangeOwner {
  readonly reader: MessageReader;
  /** Receives the response's attachments: at most once for each part, and it may cancel the exchange. */
  received(part: "onHeaders" | "onTrailers", attachments: Attachments): void;
  /** The stream has sent all that it was given. */
  drained(): void;
  /** Called once, unless the exchange is cancelled. `answered` tells a provider's status from a broken stream. */
  ended(error: RpcError | undefined, answered: boolean): void;
}

/** The caller's end of one HTTP/2 stream: it feeds the reader, and works out how the stream ended. */
export class Exchange implements StreamListener {
  readonly stream: Http2Stream;
  /** Whether the response message holds a Java exception. */
  threw = false;
  readonly #connection: ClientConnection;
  readonly #owner: ExchangeOwner;
  /** What holds the status: the trailers, or the headers of a response that has nothing else. */
  #trailers: IncomingHeaders | undefined;
  #trailing: Attachments | undefined;
  #statusInHeaders = false;
  /** A response that is not HTTP 200, which explains a missing status. */
  #refusal: IncomingHeaders | undefined;
  #responded = false;
  #readsBody = false;
  /** What the connection counts as unsent for this stream. */
  #countedBytes = 0;
  #onSent: (() => void) | undefined;
  #over = false;

  /** Opens a stream, whose headers must be sent at once. */
  constructor(connection: ClientConnection, owner: ExchangeOwner) {
    this.#connection = connection;
    this.#owner = owner;
    this.stream = connection.request(this);
  }

  /** Sends the only request. `onSent` is called when it has left, or never will. */
  send(request: Buffer, onSent: (() => void) | undefined): void {
    this.#onSent = onSent;
    this.stream.end(request);
    if (this.stream.unsentBytes > 0) this.countUnsent(Math.max(request.length, LEAST_COUNTED_BYTES));
    else this.#sent();
  }

  /** Says how much the request counts for until it has been sent. */
  countUnsent(bytes: number): void {
    this.#connection.countUnsent(bytes - this.#countedBytes);
    this.#countedBytes = bytes;
  }

  cancel(): void {
    if (this.#over) return;
    this.#over = true;
    this.#reset();
  }

  onResponse(headers: IncomingHeaders): void {
    if (this.#over) return;
    this.#responded = true;
    this.threw = (headers["tri-exception-code"] ?? "0") !== "0";
    const attachments: Attachments = {};
    readAttachments(headers, attachments);
    // HTTP servers add this header by themselves.
    if (headers.date !== undefined) delete attachments.date;
    if (headers[":status"] !== "200") this.#refusal = headers;
    if (headers["grpc-status"] === undefined) this.#owner.received("onHeaders", attachments);
    else {
      this.#trailers = headers;
      this.#trailing = attachments;
      this.#statusInHeaders = true;
    }
    if (!this.#over) this.#readBody(headers);
  }

  onData(chunk: Buffer): void {
    if (this.#readsBody) this.#owner.reader.push(chunk);
  }

  onEnd(trailers: IncomingHeaders | undefined): void {
    if (trailers !== undefined) this.#onTrailers(trailers);
    this.#end(ErrorCode.NO_ERROR);
    // The provider has answered, and reads no more requests.
    if (this.stream.unsentBytes === 0) this.stream.end();
    else this.#reset();
  }

  onDrain(): void {
    this.#owner.drained();
    this.#sent();
  }

  onClose(code: number): void {
    if (!this.#over) this.#end(code);
    this.#sent();
  }

  #sent(): void {
    const onSent = this.#onSent;
    this.#onSent = undefined;
    if (onSent !== undefined) this.#connection.http2.afterWrite(onSent);
    this.countUnsent(0);
    this.#connection.advance();
  }

  #readBody(headers: IncomingHeaders): void {
    const type = headers["content-type"];
    if (isGrpc(type) && codecNameOf(type) === "proto") {
      this.#readsBody = true;
      this.#owner.reader.attach(this.stream, headers["grpc-encoding"]);
    } else if (this.#trailers === undefined) {
      this.cancel();
      const foreign = isGrpc(type) && this.#refusal === undefined;
      this.#owner.ended(
        foreign ? new RpcError("internal", `the answer is ${type}, not proto`) : httpError(headers),
        false,
      );
    }
  }

  #onTrailers(trailers: IncomingHeaders): void {
    if (this.#over) return;
    this.#trailing ??= {};
    readAttachments(trailers, this.#trailing);
    if (trailers["grpc-status"] !== undefined) {
      this.#trailers = trailers;
      this.#statusInHeaders = false;
    }
  }

  #end(resetCode: number): void {
    if (!this.#over && this.#trailing !== undefined) this.#owner.received("onTrailers", this.#trailing);
    if (this.#over) return;
    this.#over = true;
    // A status counts only where it comes last.
    if (this.#statusInHeaders && this.#refusal === undefined && this.#owner.reader.begun) this.#trailers = undefined;
    if (this.#trailers !== undefined) this.#owner.ended(readStatus(this.#trailers), true);
    else this.#owner.ended(this.#breakage(resetCode), false);
  }

  #breakage(resetCode: number): RpcError {
    if (this.#refusal !== undefined) return httpError(this.#refusal);
    if (resetCode === ErrorCode.REFUSED_STREAM && this.#responded) {
      return new RpcError("unavailable", "the provider refused a stream that it had begun to answer");
    }
    return this.#connection.http2.ended ? this.#connection.lossError() : resetError(resetCode);
  }

  #reset(): void {
    if (this.stream.closed) return;
    this.stream.reset(ErrorCode.CANCEL);
    this.#connection.countReset();
  }
}
