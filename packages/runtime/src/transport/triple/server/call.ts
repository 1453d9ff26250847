import type { CallQueue } from "../../../admission/call-queue.js";
import type { ReceiveBudget, Source } from "../../../admission/receive-budget.js";
import { CallContext } from "../../../call/call-context.js";
import { forCaller } from "../../../call/failure-origin.js";
import { type Attachments, NO_ATTACHMENTS, NO_OPTIONS, type Peer, type Result } from "../../../core/invoker.js";
import type { Logger } from "../../../core/logger.js";
import { RpcError, toRpcError } from "../../../core/rpc-error.js";
import { type Method, streamsRequests, streamsResponses } from "../../../core/service.js";
import type { Timeout, Timeouts } from "../../connection/timeouts.js";
import { ErrorCode } from "../../http2/frame.js";
import type { IncomingHeaders } from "../../http2/headers.js";
import type { StreamListener } from "../../http2/listener.js";
import type { Http2Stream } from "../../http2/stream.js";
import { codecError } from "../codec/codec-error.js";
import type { MethodCodec } from "../codec/method-codec.js";
import type { MethodCodecs } from "../codec/method-codecs.js";
import { readAttachments } from "../wire/attachments.js";
import { checkEncoding } from "../wire/compression.js";
import { frame, frameBriefly } from "../wire/framing.js";
import { parseTimeout } from "../wire/grpc-timeout.js";
import { MessageIterator } from "../wire/message-iterator.js";
import { type BufferWatcher, MessageReader } from "../wire/message-reader.js";
import { MessageWriter } from "../wire/message-writer.js";
import type { SizeLimits } from "../wire/size-limit.js";
import type { Backlog } from "./backlog.js";
import type { Pacer } from "./pacer.js";
import { type Responder, stopRequests } from "./responder.js";
import { type Route, textOf } from "./router.js";

/** Dubbo's `RpcException.BIZ_EXCEPTION`. Any code but 0 tells Java that the message holds an exception. */
const EXCEPTION_HEADERS = { "tri-exception-code": "3" } as const;

/** What all calls on one connection share. */
export interface CallEnvironment {
  readonly peer: Peer;
  readonly backlog: Backlog;
  readonly pacer: Pacer;
  readonly codecs: MethodCodecs;
  readonly timeouts: Timeouts<ServerCall>;
  readonly receiveBudget: ReceiveBudget;
  readonly queue: CallQueue;
  readonly sizes: SizeLimits;
  readonly logger: Logger;
}

/** One call that is being served, from its headers to its trailers. */
export class ServerCall implements BufferWatcher, StreamListener {
  readonly #environment: CallEnvironment;
  readonly #stream: Http2Stream;
  readonly #responder: Responder;
  readonly #route: Route;
  readonly #reader: MessageReader;
  readonly #context: CallContext;
  readonly #timeoutMs: number | undefined;
  readonly #timeout: Timeout<ServerCall> | undefined;
  #source: Source | undefined;
  #writer: MessageWriter | undefined;
  #proceed: (() => void) | undefined;
  #heldBytes = 0;
  #over = false;

  /** Throws an RpcError if the headers ask for what cannot be done. */
  constructor(environment: CallEnvironment, responder: Responder, headers: IncomingHeaders, route: Route) {
    const { "grpc-encoding": encoding = "identity", "grpc-timeout": timeout } = headers;
    checkEncoding("grpc-encoding", encoding);
    const timeoutMs = timeout === undefined ? undefined : parseTimeout(timeout);
    const { stream } = responder;
    this.#environment = environment;
    this.#stream = stream;
    this.#route = route;
    this.#responder = responder;
    this.#context = new CallContext(attachmentsOf(headers), environment.peer, timeoutMs, responder);
    this.#timeoutMs = timeoutMs;
    this.#timeout = timeoutMs === undefined ? undefined : environment.timeouts.start(this, timeoutMs);
    this.#reader = new MessageReader(environment.sizes.receive, this);
    this.#reader.attach(stream, encoding);
    stream.listen(this);
  }

  /** Never rejects. */
  async run(): Promise<void> {
    try {
      const { exported, methods, builtIn } = this.#route;
      const method = methods.length === 1 ? methods[0] : await this.#pickOverload();
      const { codecs } = this.#environment;
      const { codecName } = this.#responder;
      const codec = codecName === "proto" ? codecs.serving(method, exported) : await codecs.named(codecName, method);
      this.#responder.holdsHeaders = codec.exceptions !== undefined;
      // Every call leaves the socket's callback here, or what one put in an AsyncLocalStorage could reach the next.
      await (streamsRequests(method) ? undefined : this.#reader.awaitSingle());
      const paced = this.#over ? undefined : this.#environment.pacer.admit();
      if (paced !== undefined) await paced;
      if (!builtIn && !this.#over && !this.#environment.queue.admits()) await this.#queueUp();
      if (this.#environment.backlog.congested && !this.#over) await this.#awaitTurn();
      const inflating = this.#over || streamsRequests(method) ? undefined : this.#reader.pending();
      if (inflating !== undefined) await this.#awaitInflation(inflating);
      const loading = this.#over ? undefined : codec.load?.(streamsRequests(method) ? undefined : this.#reader.peek());
      if (loading !== undefined) await loading;
      if (this.#over) return;
      const context = this.#context;
      const result = await exported.invoker.invoke({
        service: exported.service,
        method,
        args: streamsRequests(method) ? [this.#requests(codec)] : this.#request(codec),
        attachments: context.received,
        options: NO_OPTIONS,
        context,
      });
      if (result.exception !== undefined) this.#sendException(codec, result.exception, result.attachments);
      else if (streamsResponses(method)) await this.#sendAll(codec, result);
      else if (!this.#over) {
        // The signal's timer may come before the stream's, and a handler that it has interrupted has no answer.
        this.#context.throwIfAborted();
        this.#send(this.#encode(codec.encodeResponse, result.value), result.attachments);
      }
    } catch (error) {
      this.#abort(toRpcError(error, "internal"));
    }
  }

  expire(): void {
    this.#abort(new RpcError("deadline_exceeded", "the caller's deadline has passed"));
    // The trailers would wait behind the messages that the caller is not reading.
    if (this.#stream.unsentBytes > 0) this.#stream.reset(ErrorCode.CANCEL);
  }

  onData(chunk: Buffer): void {
    this.#reader.push(chunk);
  }

  onEnd(): void {
    this.#reader.end();
  }

  onDrain(): void {
    this.#writer?.onDrain();
    stopRequests(this.#stream);
  }

  onClose(): void {
    if (!this.#over) this.#abort(new RpcError("canceled", "the caller has cancelled the call or gone away"));
    if (this.#timeout !== undefined) this.#environment.timeouts.cancel(this.#timeout);
    this.#environment.backlog.release(this.#heldBytes);
  }

  onBuffered(bytes: number, arriving: boolean): void {
    const stream = this.#stream;
    this.#source ??= { shared: stream.connection, stream, refuse: (error) => this.#abort(error) };
    if (bytes > 0) this.#environment.receiveBudget.hold(this.#source, bytes, arriving);
    else this.#environment.receiveBudget.release(this.#source);
  }

  async #pickOverload(): Promise<Method> {
    for (let pending = this.#reader.pending(); pending; pending = this.#reader.pending()) await pending;
    return this.#environment.codecs.pickOverload(this.#route.methods, this.#reader.peek());
  }

  async #queueUp(): Promise<void> {
    const { queue } = this.#environment;
    const runs = await queue.wait(this.#reader.bufferedBytes, this.#timeoutMs, () => this.#over);
    if (!runs) this.#abort(queue.shedder.refusal);
  }

  #awaitTurn(): Promise<void> {
    return new Promise((resolve) => {
      this.#proceed = resolve;
      this.#environment.backlog.wait(resolve);
    });
  }

  /** The request's size is not known yet, so the largest is assumed before another call is let in. */
  async #awaitInflation(inflating: Promise<void>): Promise<void> {
    const { backlog, sizes } = this.#environment;
    backlog.hold(sizes.receive.bytes);
    await inflating;
    backlog.release(sizes.receive.bytes);
  }

  #request(codec: MethodCodec): unknown[] {
    const sentBytes = this.#reader.bufferedBytes;
    const message = this.#reader.takeSingle();
    this.#hold(Math.max(0, message.length - sentBytes));
    return decode(codec, message);
  }

  #requests(codec: MethodCodec): AsyncIterable<unknown> {
    return new MessageIterator(this.#reader, {
      decode: (message) => decode(codec, message)[0],
      inPlace: codec.inPlace?.requests,
      stopped: (failure) => failure && this.#abort(toRpcError(failure, "internal")),
    });
  }

  #encode<T>(encode: (value: T) => Uint8Array, value: T, framer = frame): Buffer | Promise<Buffer> {
    try {
      const message = encode(value);
      const framed = framer(message, this.#responder.compression, this.#environment.sizes.send, this.#stream);
      return framed instanceof Promise ? this.#whileCompressed(framed, message.length) : framed;
    } catch (cause) {
      const error = codecError("internal", "cannot encode the response", cause);
      this.#logError(error.message);
      throw error;
    }
  }

  #logError(message: string): void {
    const { exported, methods } = this.#route;
    this.#environment.logger.error({ service: exported.name, method: methods[0].name }, message);
  }

  #whileCompressed(framed: Promise<Buffer>, bytes: number): Promise<Buffer> {
    const { backlog } = this.#environment;
    backlog.hold(bytes);
    return framed.finally(() => backlog.release(bytes));
  }

  #send(message: Buffer | Promise<Buffer>, attachments: Attachments, headers?: typeof EXCEPTION_HEADERS): void {
    if (message instanceof Promise) {
      message
        .then((framed) => this.#over || this.#send(framed, attachments, headers))
        .catch((error) => this.#abort(toRpcError(error, "internal")));
      return;
    }
    if (this.#environment.backlog.overflowing || this.#stream.overflows(message.length)) throw dropped();
    this.#hold(message.length);
    this.#environment.pacer.answered(message.length);
    this.#responder.begin(headers);
    this.#finish(undefined, attachments, message);
  }

  /** An RpcError is a status that the implementation chose, so it stays one even where a class could travel. */
  #sendException({ exceptions }: MethodCodec, exception: Error, attachments: Attachments): void {
    if (this.#over) return;
    if (exceptions === undefined || exception instanceof RpcError) {
      this.#finish(toRpcError(exception, "unknown"), attachments);
    } else {
      const message = this.#encode((thrown) => exceptions.encode(thrown, this.#route.exported), exception);
      this.#send(message, attachments, EXCEPTION_HEADERS);
    }
  }

  async #sendAll(codec: MethodCodec, { value, attachments }: Result): Promise<void> {
    // The headers wait for the first response, since a generator has not begun to run and may want to add to them.
    this.#writer = new MessageWriter(this.#stream, (response) => {
      this.#responder.begin();
      const framed = this.#encode(codec.encodeResponse, response, frameBriefly);
      if (!(framed instanceof Promise) && this.#stream.overflows(framed.length)) throw dropped();
      return framed;
    });
    if (this.#over) this.#writer.stop();
    try {
      await this.#writer.writeAll(value);
      // A generator that returns because its signal has aborted has not sent everything.
      this.#context.throwIfAborted();
      if (!this.#over) this.#responder.begin();
      this.#finish(undefined, attachments);
    } catch (error) {
      this.#finish(toRpcError(error, "unknown"), attachments);
    }
  }

  #hold(bytes: number): void {
    this.#heldBytes += bytes;
    this.#environment.backlog.hold(bytes);
  }

  /** Ends a call that the implementation has not answered, and tells it so. */
  #abort(error: RpcError): void {
    if (this.#over) return;
    this.#context.abort(error);
    this.#finish(error, NO_ATTACHMENTS);
  }

  #finish(error: RpcError | undefined, attachments: Readonly<Attachments>, last?: Buffer): void {
    if (this.#over) return;
    this.#over = true;
    this.#context.end();
    this.#writer?.stop();
    if (this.#proceed !== undefined) this.#environment.backlog.withdraw(this.#proceed);
    this.#proceed?.();
    if (!this.#stream.peerEnded || this.#reader.bufferedBytes > 0) {
      this.#reader.abort(error ?? new RpcError("canceled", "the call has been answered"));
    }
    const fault = this.#responder.end(forCaller(error), attachments, last);
    if (fault !== undefined) this.#logError(`cannot send the response's attachments: ${fault.message}`);
  }
}

function dropped(): RpcError {
  return new RpcError("resource_exhausted", "the response was dropped: the caller has too many that it has not read");
}

function attachmentsOf(headers: IncomingHeaders): Attachments {
  const attachments: Attachments = {};
  readAttachments(headers, attachments);
  const application = headers["tri-consumer-appname"];
  if (application !== undefined) attachments["remote.application"] = textOf(application);
  return attachments;
}

function decode(codec: MethodCodec, message: Buffer): unknown[] {
  try {
    return codec.decodeRequest(message);
  } catch (cause) {
    throw codecError("internal", "cannot decode the request", cause);
  }
}
