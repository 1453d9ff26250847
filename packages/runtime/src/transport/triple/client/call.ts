import { isIterable } from "../../../async/iterable.js";
import { onAbort } from "../../../async/on-abort.js";
import type { Attachments, Compression, Invocation, Result } from "../../../core/invoker.js";
import { defaultTimeoutMs } from "../../../core/protocol.js";
import { abortError, messageOf, RpcError } from "../../../core/rpc-error.js";
import { streamsRequests, streamsResponses } from "../../../core/service.js";
import type { SubchannelEndpoint } from "../../connection/endpoint.js";
import type { Timeout, Timeouts } from "../../connection/timeouts.js";
import type { OutgoingHeaders } from "../../http2/headers.js";
import { codecError } from "../codec/codec-error.js";
import type { MethodCodec } from "../codec/method-codec.js";
import { frame, frameBriefly } from "../wire/framing.js";
import { formatTimeout } from "../wire/grpc-timeout.js";
import { MessageIterator } from "../wire/message-iterator.js";
import { MessageReader } from "../wire/message-reader.js";
import { MessageWriter } from "../wire/message-writer.js";
import type { SizeLimits } from "../wire/size-limit.js";
import type { ClientConnection, StreamUser } from "./connection.js";
import { describedException } from "./described-exception.js";
import { Exchange, type ExchangeOwner } from "./exchange.js";
import type { RequestHeaders } from "./request-headers.js";
import { RequestStream } from "./request-stream.js";

/** A provider's clock for the deadline starts later than ours, but its timer may be this much coarser. */
const DEADLINE_SLACK_MS = 20;

/** A proxy that ends each connection after some requests may do so to the next ones too, while a burst is worked off. */
const MOST_RESENDS = 5;

/** What a request counts for while it is being compressed, so that only a few are encoded ahead of the thread pool. */
const COMPRESSING_BYTES = 1024 * 1024;

/** What all calls of one method at one target share. */
export interface CallPlan {
  readonly endpoint: Pick<SubchannelEndpoint<ClientConnection>, "target" | "send" | "withdraw"> & {
    readonly subchannel: { readonly current: ClientConnection | undefined };
  };
  readonly headers: RequestHeaders;
  readonly codec: MethodCodec;
  readonly compression: Compression;
  readonly sizes: SizeLimits;
  readonly timeouts: Timeouts<ClientCall>;
}

/** One attempt at a call, from the wait for a connection to the last response. */
export class ClientCall implements StreamUser, ExchangeOwner {
  readonly reader: MessageReader;
  readonly attachments: Attachments = {};
  readonly #plan: CallPlan;
  readonly #invocation: Invocation;
  #headers: OutgoingHeaders | undefined;
  #timeoutMs = 0;
  #timeout: Timeout<ClientCall> | undefined;
  #stopListening: (() => void) | undefined;
  #connection: ClientConnection | undefined;
  #exchange: Exchange | undefined;
  #requests: RequestStream | undefined;
  #writer: MessageWriter | undefined;
  #opened: { resolve(): void; reject(error: RpcError): void } | undefined;
  /** The status, if it stands for what the implementation threw. */
  #exception: RpcError | undefined;
  /** Whether the only request is in the thread pool. */
  #compressing = false;
  #resends = 0;
  #over = false;

  constructor(plan: CallPlan, invocation: Invocation) {
    this.#plan = plan;
    this.#invocation = invocation;
    this.reader = new MessageReader(plan.sizes.receive);
  }

  async run(): Promise<Result> {
    const { method, options } = this.#invocation;
    const { timeoutMs = defaultTimeoutMs("tri"), oneway } = this.#plan.endpoint.target.settings(method);
    this.#prepare(options.timeoutMs ?? timeoutMs);
    if (streamsResponses(method) || (oneway && method.kind === "unary")) {
      await new Promise<void>((resolve, reject) => {
        this.#opened = { resolve, reject };
        this.#plan.endpoint.send(this);
      });
      return this.#result(streamsResponses(method) ? this.#responses() : undefined, undefined);
    }
    this.#plan.endpoint.send(this);
    await this.reader.awaitSingle();
    const inflating = this.reader.pending();
    if (inflating !== undefined) await inflating;
    return this.#response();
  }

  join(connection: ClientConnection): void {
    this.#connection = connection;
    if (!this.#over) connection.enqueue(this);
  }

  open(connection: ClientConnection): void {
    const { method, args, options } = this.#invocation;
    // A configured timeout would cut every long stream short, so it bounds only the opening.
    if (method.kind !== "unary" && options.timeoutMs === undefined) this.#cancelTimeout();
    let request: Buffer | Promise<Buffer> | undefined;
    try {
      if (!streamsRequests(method)) request = this.#encode(args);
    } catch (error) {
      this.fail(error as RpcError);
      return;
    }
    const headers = this.#headers as OutgoingHeaders;
    headers["grpc-timeout"] = this.#timeout && formatTimeout(Math.max(1, this.#remainingMs()));
    headers["grpc-encoding"] = this.#compression === "identity" ? undefined : this.#compression;
    const exchange = new Exchange(connection, this);
    this.#exchange = exchange;
    exchange.stream.sendHeaders(this.#plan.headers.fixed, headers);
    if (request === undefined) this.#sendAll(exchange, args[0]);
    else if (request instanceof Promise) this.#sendLater(exchange, request);
    else this.#send(exchange, request);
    if (method.kind !== "unary") this.#opened?.resolve();
  }

  received(part: "onHeaders" | "onTrailers", attachments: Attachments): void {
    this.#requests?.commit();
    Object.assign(this.attachments, attachments);
    try {
      this.#invocation.options[part]?.(attachments);
    } catch (cause) {
      this.fail(new RpcError("canceled", `${part} threw: ${messageOf(cause)}`, { cause }));
    }
  }

  drained(): void {
    this.#writer?.onDrain();
  }

  ended(error: RpcError | undefined, answered: boolean): void {
    if (error !== undefined && this.#resend(error)) return;
    let failure = error;
    // Many servers answer a deadline with a reset.
    const expired = error?.code === "deadline_exceeded" || error?.code === "canceled";
    if (expired && this.#remainingMs() < DEADLINE_SLACK_MS) failure = this.#timeoutError();
    else if (error !== undefined && answered && !isRefusal(error)) this.#exception = error;
    this.#finish();
    this.reader.end(failure && this.#unlessConsumed(failure));
    if (!this.#compressing) return;
    // A oneway call waits for its request to leave, which it now never will.
    if (failure === undefined) this.#opened?.resolve();
    else this.#opened?.reject(failure);
  }

  expire(): void {
    this.fail(this.#timeoutError());
  }

  fail(error: RpcError): void {
    if (this.#over || this.#resend(error)) return;
    this.#finish();
    this.#plan.endpoint.withdraw(this);
    this.#connection?.withdraw(this);
    this.#exchange?.cancel();
    this.reader.abort(this.#unlessConsumed(error));
    this.#opened?.reject(error);
  }

  /** Starts the clock. The request is encoded only when its turn comes. */
  #prepare(timeoutMs: number): void {
    const { method, args, attachments, options } = this.#invocation;
    const { signal } = options;
    if (signal?.aborted) throw abortError(signal);
    this.#headers = this.#plan.headers.others(attachments);
    if (streamsRequests(method) && !isIterable(args[0])) {
      throw new RpcError("invalid_argument", "the requests must be an async iterable");
    }
    this.#timeoutMs = timeoutMs;
    if (timeoutMs !== Number.POSITIVE_INFINITY) this.#timeout = this.#plan.timeouts.start(this, timeoutMs);
    if (signal !== undefined) this.#stopListening = onAbort(signal, () => this.fail(abortError(signal)));
  }

  /** A call that crossed a GOAWAY has not run, so it goes out again, on a new connection. */
  #resend({ undelivered, code }: RpcError): boolean {
    const superseded = this.#connection !== undefined && this.#connection !== this.#plan.endpoint.subchannel.current;
    if (!undelivered || code !== "unavailable" || !superseded) return false;
    if (this.#requests?.replayable === false || this.#resends++ >= MOST_RESENDS) return false;
    this.#exchange = undefined;
    this.#plan.endpoint.send(this);
    return true;
  }

  get #compression(): Compression {
    return this.#invocation.options.compression ?? this.#plan.compression;
  }

  #encode(args: readonly unknown[], framer = frame): Buffer | Promise<Buffer> {
    const { codec, sizes } = this.#plan;
    try {
      return framer(codec.encodeRequest(args), this.#compression, sizes.send);
    } catch (cause) {
      throw codecError("invalid_argument", "cannot encode the request", cause);
    }
  }

  #send(exchange: Exchange, request: Buffer): void {
    // A oneway call is done once its request has left.
    exchange.send(request, this.#invocation.method.kind === "unary" ? this.#opened?.resolve : undefined);
  }

  /** For a request that is being compressed in the thread pool. */
  #sendLater(exchange: Exchange, request: Promise<Buffer>): void {
    this.#compressing = true;
    exchange.countUnsent(COMPRESSING_BYTES);
    request.then(
      (framed) => {
        if (this.#over || this.#exchange !== exchange) return;
        this.#compressing = false;
        this.#send(exchange, framed);
      },
      (cause) => this.fail(codecError("internal", "cannot compress the request", cause)),
    );
  }

  #sendAll({ stream }: Exchange, values: unknown): void {
    if (this.#requests !== undefined) {
      this.#requests.moveTo(stream);
      this.drained();
      return;
    }
    const requests = new RequestStream(stream);
    this.#requests = requests;
    this.#writer = new MessageWriter(requests, (request) => this.#encode([request], frameBriefly));
    this.#writer.writeAll(values).then(
      () => this.#over || requests.end(),
      (cause) => {
        const code = cause instanceof RpcError ? cause.code : "canceled";
        this.fail(new RpcError(code, `the stream of requests failed: ${messageOf(cause)}`, { cause }));
      },
    );
  }

  #decode(message: Buffer): unknown {
    const { codec } = this.#plan;
    try {
      return this.#exchange?.threw && codec.exceptions
        ? codec.exceptions.decode(message)
        : codec.decodeResponse(message);
    } catch (cause) {
      throw codecError("internal", "cannot decode the response", cause);
    }
  }

  #response(): Result {
    try {
      const value = this.#decode(this.reader.takeSingle());
      const threw = this.#exchange?.threw && this.#plan.codec.exceptions !== undefined;
      return threw ? this.#result(undefined, value as Error) : this.#result(value, undefined);
    } catch (error) {
      if (error === this.#exception) {
        return this.#result(undefined, describedException(error as RpcError, this.#invocation.method));
      }
      this.fail(error as RpcError);
      throw error;
    }
  }

  #responses(): AsyncIterable<unknown> {
    const { signal } = this.#invocation.options;
    const inPlace = this.#plan.codec.inPlace?.responses;
    // Messages may still be waiting here after the call itself is over.
    const checkSignal = (): void => {
      if (signal?.aborted) throw abortError(signal);
    };
    return new MessageIterator(this.reader, {
      decode: (message) => {
        checkSignal();
        return this.#decode(message);
      },
      inPlace: inPlace && {
        decodeWithin(bytes, start, end) {
          checkSignal();
          return inPlace.decodeWithin(bytes, start, end);
        },
      },
      stopped: () => this.#over || this.fail(new RpcError("canceled", "the caller stopped reading")),
    });
  }

  #result(value: unknown, exception: Error | undefined): Result {
    return { value, exception, attachments: this.attachments };
  }

  /** Requests that have been pulled from their iterable cannot be sent a second time. */
  #unlessConsumed(error: RpcError): RpcError {
    if (this.#writer === undefined || !error.retryable) return error;
    const { code, message, cause, details, peerMessage } = error;
    return new RpcError(code, message, { cause, details, peerMessage, retryable: false });
  }

  #remainingMs(): number {
    return (this.#timeout?.expiresAt ?? Number.POSITIVE_INFINITY) - performance.now();
  }

  #timeoutError(): RpcError {
    const waitedFor = this.#exchange !== undefined ? "answer" : this.#connection ? "free stream" : "connection";
    return new RpcError("deadline_exceeded", `no ${waitedFor} within ${this.#timeoutMs} ms`);
  }

  #cancelTimeout(): void {
    if (this.#timeout !== undefined) this.#plan.timeouts.cancel(this.#timeout);
    this.#timeout = undefined;
  }

  #finish(): void {
    this.#over = true;
    this.#cancelTimeout();
    this.#stopListening?.();
    this.#writer?.stop();
  }
}

/** Whether a status says that the provider did not take the call on. */
function isRefusal({ code, retryable }: RpcError): boolean {
  return retryable || code === "unimplemented";
}
