import type { OutgoingHttpHeaders } from "node:http";
import { onAbort } from "../../async/on-abort.js";
import { CallContext } from "../../call/call-context.js";
import { forCaller, wasLogged } from "../../call/failure-origin.js";
import type { HttpContext } from "../../core/http-route.js";
import { type Attachments, NO_ATTACHMENTS, NO_OPTIONS, type Result } from "../../core/invoker.js";
import { messageOf, RpcError, toRpcError } from "../../core/rpc-error.js";
import { type ProtoMethod, streamsRequests, streamsResponses } from "../../core/service.js";
import type { ExportedService } from "../../core/service-table.js";
import type { Exchange } from "../rest/server/exchange/exchange.js";
import { tellsOfInnerCall } from "../rest/server/failure.js";
import type { Request } from "../rest/server/request.js";
import type { Response } from "../rest/server/response.js";
import { attachmentsOf } from "../rest/wire/attachment-headers.js";
import type { ServerEnvironment } from "../serving.js";
import { codecError } from "../triple/codec/codec-error.js";
import type { MethodCodec } from "../triple/codec/method-codec.js";
import { writeAttachments } from "../triple/wire/attachments.js";
import { checkEncoding } from "../triple/wire/compression.js";
import { Deframer, frame } from "../triple/wire/framing.js";
import { MessageIterator } from "../triple/wire/message-iterator.js";
import type { MessageReader } from "../triple/wire/message-reader.js";
import type { SizeLimits } from "../triple/wire/size-limit.js";
import { messageInQuery } from "./connect.js";
import { type EnvelopeProtocol, PROTOCOL_HEADERS, type WebProtocol } from "./protocol.js";
import type { EnvelopeReply, Reply } from "./reply.js";
import { enveloped, onlyMessage, readStream, readWhole } from "./requests.js";

/** A source and a reader that are both always ready would otherwise starve every other caller. */
const MESSAGES_PER_TURN = 256;

/** What all calls of one server share. */
export interface WebEnvironment extends ServerEnvironment {
  readonly sizes: SizeLimits;
  /** Whether a caller is told the text of an error that no handler meant for it. */
  readonly verbose: boolean;
  /** What running calls hold beyond the bytes that were sent to them. */
  readonly inflated: { bytes: number };
}

export interface RoutedRequest {
  readonly exchange: Exchange;
  readonly request: Request;
  readonly response: Response;
  readonly protocol: WebProtocol | EnvelopeProtocol;
  readonly reply: Reply;
  readonly exported: ExportedService;
  readonly method: ProtoMethod;
  readonly codec: MethodCodec;
}

/** One call that is being served, from its headers to its outcome. */
export class WebCall {
  readonly #environment: WebEnvironment;
  readonly #routed: RoutedRequest;
  readonly #encoding: string;
  readonly #timeoutMs: number | undefined;
  readonly #context: WebContext;
  #reader: MessageReader | undefined;
  /** Holds the only request while it waits to be inflated. */
  #deframer: Deframer | undefined;
  #responses: AsyncIterator<unknown> | undefined;
  #inflatedBytes = 0;
  #over = false;

  /** Throws an RpcError if the headers ask for what cannot be done. */
  constructor(environment: WebEnvironment, routed: RoutedRequest) {
    const { request, protocol } = routed;
    const inQuery = request.method === "GET";
    this.#environment = environment;
    this.#routed = routed;
    this.#encoding =
      (inQuery ? request.query.get("compression") : request.header(protocol.encodingHeader)) || "identity";
    checkEncoding(inQuery ? "compression" : protocol.encodingHeader, this.#encoding);
    this.#timeoutMs = protocol.timeoutMs();
    this.#context = new WebContext(routed, this.#timeoutMs);
  }

  /** Never rejects. */
  async run(): Promise<void> {
    const { exchange, exported, method } = this.#routed;
    const context = this.#context;
    exchange.onAbort = () => this.#abort(new RpcError("canceled", "the caller has gone"));
    if (exchange.closed) exchange.onAbort();
    let invoked = false;
    try {
      if (context.deadline !== undefined) this.#watchDeadline(context.signal);
      const request = streamsRequests(method) ? await this.#requests() : await this.#request();
      if (this.#over) return;
      invoked = true;
      const result = await exported.invoker.invoke({
        service: exported.service,
        method,
        args: [request],
        attachments: context.received,
        options: NO_OPTIONS,
        context,
      });
      if (result.exception !== undefined) this.#finish(this.#forBrowser(result.exception), result.attachments);
      else if (streamsResponses(method)) await this.#sendAll(result);
      else if (!this.#over) this.#finish(undefined, result.attachments, await this.#encode(result.value));
    } catch (error) {
      this.#abort(invoked || !(error instanceof RpcError) ? this.#forBrowser(error) : error);
    } finally {
      this.#environment.inflated.bytes -= this.#inflatedBytes;
    }
  }

  #watchDeadline(signal: AbortSignal): void {
    if (signal.aborted) throw signal.reason;
    onAbort(signal, () => this.#finish(signal.reason, NO_ATTACHMENTS));
  }

  async #request(): Promise<unknown> {
    const { exchange, request, protocol } = this.#routed;
    const { sizes, inflated, limits } = this.#environment;
    const bare = !("lastEnvelope" in protocol);
    if (request.method !== "GET")
      request.body = await readWhole(exchange, sizes.receive, !bare && protocol.textRequests);
    const body = request.method === "GET" ? messageInQuery(request) : request.body;
    await this.#queueUp(body.length);
    if (this.#over) return undefined;
    this.#deframer = new Deframer(sizes.receive);
    const message = await onlyMessage(bare ? enveloped(body, this.#encoding) : body, this.#encoding, this.#deframer);
    if (message.length > body.length && inflated.bytes > limits.incomingBytes) {
      const reason = `the inflated requests that are running exceed limits.incomingBytes (${limits.incomingBytes})`;
      throw new RpcError("resource_exhausted", reason, { retryable: true });
    }
    this.#inflatedBytes = Math.max(0, message.length - body.length);
    inflated.bytes += this.#inflatedBytes;
    return this.#decode(message);
  }

  async #requests(): Promise<AsyncIterable<unknown> | undefined> {
    const { exchange, protocol } = this.#routed;
    const { sizes, receiveBudget } = this.#environment;
    await this.#queueUp(0);
    if (this.#over) return undefined;
    this.#reader = readStream(exchange, {
      encoding: this.#encoding,
      text: (protocol as EnvelopeProtocol).textRequests,
      limit: sizes.receive,
      receiveBudget,
      refuse: (error) => this.#abort(error),
    });
    return new MessageIterator(this.#reader, {
      decode: (message) => this.#decode(message),
      inPlace: this.#routed.codec.inPlace?.requests,
      stopped: (failure) => failure && this.#abort(toRpcError(failure, "internal")),
    });
  }

  async #queueUp(bytes: number): Promise<void> {
    const { queue } = this.#environment;
    if (this.#over || queue.admits()) return;
    if (!(await queue.wait(bytes, this.#timeoutMs, () => this.#over))) throw queue.shedder.refusal;
  }

  #decode(message: Buffer): unknown {
    try {
      return this.#routed.codec.decodeRequest(message)[0];
    } catch (cause) {
      throw codecError("invalid_argument", "cannot decode the request", cause);
    }
  }

  #encode(value: unknown): Buffer | Promise<Buffer> {
    const { codec, reply, exchange } = this.#routed;
    try {
      return frame(codec.encodeResponse(value), reply.compression, this.#environment.sizes.send, exchange);
    } catch (cause) {
      const error = codecError("internal", "cannot encode the response", cause);
      this.#logError(error.message);
      throw new RpcError(error.code, error.message);
    }
  }

  #logError(message: string): void {
    const { exported, method } = this.#routed;
    this.#environment.logger.error({ service: exported.name, method: method.name }, message);
  }

  async #sendAll({ value, attachments }: Result): Promise<void> {
    // Only a protocol with envelopes is let in for a stream.
    const reply = this.#routed.reply as EnvelopeReply;
    const responses = (value as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    this.#responses = responses;
    try {
      for (let sent = 1; !this.#over; sent++) {
        const step = await responses.next();
        if (step.done || this.#over) break;
        const envelope = await this.#encode(step.value);
        if (!this.#over) await reply.send(envelope);
        if (sent % MESSAGES_PER_TURN === 0) await new Promise(setImmediate);
      }
      this.#finish(undefined, attachments);
    } catch (error) {
      this.#finish(this.#forBrowser(error), attachments);
    } finally {
      this.#stopResponses();
    }
  }

  /** Tells the handler's iterable at once, even while it is waiting for a value. */
  #stopResponses(): void {
    const responses = this.#responses;
    this.#responses = undefined;
    // The call has its outcome already, and nobody is left to hear of a failed clean-up.
    (async () => responses?.return?.())().catch(() => {});
  }

  /** Ends a call that the implementation has not answered, and tells it so. */
  #abort(error: RpcError): void {
    if (this.#over) return;
    this.#context.abort(error);
    this.#finish(error, NO_ATTACHMENTS);
  }

  #finish(failure: RpcError | undefined, attachments: Readonly<Attachments>, last?: Buffer): void {
    if (this.#over) return;
    this.#over = true;
    let error = failure;
    this.#context.end();
    this.#deframer?.clear();
    this.#reader?.abort(error ?? new RpcError("canceled", "the call has been answered"));
    this.#stopResponses();
    let trailers: OutgoingHttpHeaders = {};
    try {
      writeAttachments(attachments, trailers);
    } catch (cause) {
      this.#logError(`cannot send the response's attachments: ${messageOf(cause)}`);
      error ??= toRpcError(cause, "internal");
      trailers = {};
    }
    const { reply, exchange } = this.#routed;
    try {
      if (!exchange.closed) reply.end(error, trailers, error === undefined ? last : undefined);
    } catch (cause) {
      this.#environment.logger.error({ err: cause }, "an HTTP reply could not be sent");
      exchange.destroy();
    }
  }

  /** As over plain HTTP, a bug's text and the addresses behind this provider go to the log alone. */
  #forBrowser(thrown: unknown): RpcError {
    const error = toRpcError(forCaller(thrown), "unknown");
    const { code, cause, message } = error;
    const quotesBug =
      (code === "internal" || code === "unknown") && cause !== undefined && message.includes(messageOf(cause));
    if (this.#over || this.#environment.verbose || !(quotesBug || tellsOfInnerCall(thrown))) return error;
    const { exported, method } = this.#routed;
    if (!wasLogged(thrown)) {
      this.#environment.logger.warn({ err: thrown }, `an HTTP call of ${exported.name}.${method.name} failed`);
    }
    return new RpcError(code, "the call failed; the provider's log has the cause", {
      retryable: error.retryable,
    });
  }
}

class WebContext extends CallContext {
  readonly http: HttpContext;

  constructor({ exchange, request, response, reply }: RoutedRequest, timeoutMs: number | undefined) {
    const attachments = attachmentsOf(exchange.headers);
    for (const name of PROTOCOL_HEADERS) if (name in attachments) delete attachments[name];
    super(attachments, exchange.peer, timeoutMs, reply);
    this.http = { request, response };
  }
}
