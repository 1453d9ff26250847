import type { OutgoingHttpHeaders } from "node:http";
import type { ResponseHead } from "../../call/call-context.js";
import type { Attachments, Compression } from "../../core/invoker.js";
import type { RpcError } from "../../core/rpc-error.js";
import type { Exchange } from "../rest/server/exchange/exchange.js";
import { UNBUFFERED } from "../rest/server/reply.js";
import type { Request } from "../rest/server/request.js";
import { statusOf } from "../rest/wire/http-error.js";
import { writeAttachments } from "../triple/wire/attachments.js";
import { ifAccepted } from "../triple/wire/compression.js";
import { PREFIX_BYTES } from "../triple/wire/framing.js";
import { errorJson } from "./connect.js";
import type { EnvelopeProtocol, WebProtocol } from "./protocol.js";

const EXPOSED = "access-control-expose-headers";

/** Sends one call's headers, messages and outcome. Messages are given in their envelopes. */
export abstract class Reply<Protocol extends WebProtocol = WebProtocol> implements ResponseHead {
  /** What the caller accepts of the compression that was asked for. */
  compression: Compression = "identity";
  protected readonly exchange: Exchange;
  protected readonly request: Request;
  protected readonly protocol: Protocol;
  /** Those of CORS, and those that the handler sets through `context.http`. */
  readonly #base: OutgoingHttpHeaders;
  #custom: OutgoingHttpHeaders | undefined;

  constructor(exchange: Exchange, request: Request, protocol: Protocol, base: OutgoingHttpHeaders) {
    this.exchange = exchange;
    this.request = request;
    this.protocol = protocol;
    this.#base = base;
  }

  get settled(): boolean {
    return this.exchange.started || this.#custom !== undefined;
  }

  setCompression(compression: Compression): void {
    this.compression = ifAccepted(compression, this.request.headers[this.protocol.acceptHeader]);
  }

  sendHeaders(headers: Readonly<Attachments>): void {
    const custom: OutgoingHttpHeaders = {};
    writeAttachments(headers, custom);
    this.#custom = custom;
  }

  /** Sends `last`, if there is one, and the outcome. */
  abstract end(error: RpcError | undefined, trailers: OutgoingHttpHeaders, last?: Buffer): void;

  /** A page may read the attachments that it is sent, as it can read those in a body. */
  protected headers(contentType: string, compressed: boolean, more?: OutgoingHttpHeaders): OutgoingHttpHeaders {
    const { encodingHeader } = this.protocol;
    const own = { ...this.#custom, ...more };
    delete own[encodingHeader];
    delete own["content-encoding"];
    if (compressed) own[encodingHeader] = this.compression;
    const headers: OutgoingHttpHeaders = { ...own, ...this.#base, "content-type": contentType };
    const names = Object.keys(own);
    if (headers["access-control-allow-origin"] !== undefined && names.length > 0) {
      headers[EXPOSED] = [headers[EXPOSED] ?? [], names].flat().join(", ");
    }
    return headers;
  }
}

/** The response of gRPC-Web, and of a Connect stream. Its HTTP status is 200, whatever the outcome. */
export class EnvelopeReply extends Reply<EnvelopeProtocol> {
  override sendHeaders(headers: Readonly<Attachments>): void {
    super.sendHeaders(headers);
    this.#begin();
    this.exchange.flushHead();
  }

  /** Resolves when the caller is ready for more, or has gone. */
  send(envelope: Buffer): Promise<void> {
    this.#begin();
    return this.exchange.write(this.#encoded(envelope));
  }

  end(error: RpcError | undefined, trailers: OutgoingHttpHeaders, last?: Buffer): void {
    const outcome = this.protocol.lastEnvelope(error, trailers);
    const body = this.#encoded(last === undefined ? outcome : Buffer.concat([last, outcome]));
    if (this.exchange.started) this.exchange.end(body);
    else this.exchange.send(200, this.#headers(), body);
  }

  #begin(): void {
    if (!this.exchange.started) this.exchange.start(200, { ...UNBUFFERED, ...this.#headers() });
  }

  #headers(): OutgoingHttpHeaders {
    return this.headers(this.protocol.contentType, this.compression !== "identity");
  }

  #encoded(bytes: Buffer): Buffer | string {
    return this.protocol.textResponses ? bytes.toString("base64") : bytes;
  }
}

/** The response of a unary Connect call: a bare message, or an error in JSON with its HTTP status. */
export class UnaryReply extends Reply {
  /** Outranks the status of an error's code. */
  errorStatus: number | undefined;

  end(error: RpcError | undefined, trailers: OutgoingHttpHeaders, last?: Buffer): void {
    const prefixed = Object.fromEntries(Object.entries(trailers).map(([name, value]) => [`trailer-${name}`, value]));
    if (error !== undefined) {
      const body = JSON.stringify(errorJson(error, this.request));
      this.exchange.send(this.errorStatus ?? statusOf(error), this.headers("application/json", false, prefixed), body);
      return;
    }
    const headers = this.headers(this.protocol.contentType, last?.[0] === 1, prefixed);
    if (this.request.method === "GET") headers.vary = [headers.vary ?? [], "accept-encoding"].flat().join(", ");
    this.exchange.send(200, headers, last?.subarray(PREFIX_BYTES));
  }
}
