import type { Socket } from "node:net";
import type { Serialization } from "../../codecs/serialization.js";
import { type Compression, NO_ATTACHMENTS } from "../../core/invoker.js";
import { STREAM_WINDOW_BYTES } from "../../core/limits.js";
import { messageOf, RpcError, toRpcError } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { OpenSockets } from "../connection/open-sockets.js";
import { Timeouts } from "../connection/timeouts.js";
import { ErrorCode } from "../http2/frame.js";
import type { IncomingHeaders } from "../http2/headers.js";
import type { Http2Stream } from "../http2/stream.js";
import type { ServerEnvironment, ServerProtocol } from "../serving.js";
import { MethodCodecs } from "./codec/method-codecs.js";
import { Backlog } from "./server/backlog.js";
import { type CallEnvironment, ServerCall } from "./server/call.js";
import { ServerConnection } from "./server/connection.js";
import { Pacer } from "./server/pacer.js";
import { Responder, stopRequests } from "./server/responder.js";
import { Router } from "./server/router.js";
import { healthService } from "./services/health.js";
import { reflectionServices } from "./services/reflection.js";
import { isGrpc } from "./wire/content-type.js";
import { sizeLimits } from "./wire/size-limit.js";

const DEFAULT_MAX_CONCURRENT_STREAMS = 1024;
/** A connection's calls wait while it has this much, or four of the largest messages, to catch up on. */
const BACKLOG_BYTES = 32 * 1024 * 1024;

export interface TripleServerOptions {
  /** How responses are compressed for callers that accept it. Default `identity`. */
  readonly compression?: Compression | undefined;
  /** Whether gRPC reflection is served. Default true. */
  readonly reflection?: boolean | undefined;
  /** The calls that one connection may have open. Default 1024. */
  readonly maxConcurrentStreams?: number | undefined;
  /** False refuses gRPC and Triple calls, and leaves HTTP/2 to `fallback`. Default true. */
  readonly grpc?: boolean | undefined;
  /** Takes over the streams that are not gRPC. Without it they are answered with 415. */
  readonly fallback?: ((stream: Http2Stream, headers: IncomingHeaders) => Promise<void>) | undefined;
}

/** Serves Triple and gRPC on sockets that opened with the HTTP/2 preface. */
export function createTripleServer(
  environment: ServerEnvironment,
  serializations: readonly Serialization[],
  options: TripleServerOptions = {},
): ServerProtocol {
  return new TripleServer(environment, serializations, options);
}

class TripleServer implements ServerProtocol {
  readonly #environment: ServerEnvironment;
  readonly #options: TripleServerOptions;
  readonly #router: Router;
  readonly #codecs: MethodCodecs;
  readonly #timeouts = new Timeouts<ServerCall>((call) => call.expire());
  readonly #connections = new OpenSockets<ServerConnection>();
  readonly #drainer = new AbortController();
  #drained: Promise<unknown> | undefined;
  #closed = false;

  constructor(environment: ServerEnvironment, serializations: readonly Serialization[], options: TripleServerOptions) {
    const { services, limits } = environment;
    const draining = this.#drainer.signal;
    const health = healthService(services, draining);
    const reflection = options.reflection === false ? [] : reflectionServices(services, health, draining);
    this.#environment = environment;
    this.#options = options;
    this.#router = new Router(services, [health, ...reflection]);
    this.#codecs = new MethodCodecs(serializations, limits);
  }

  accept(socket: Socket): void {
    if (this.#closed) socket.destroy();
    if (socket.destroyed) return;
    const { limits, logger, heartbeatMs, receiveBudget, queue } = this.#environment;
    const { maxConcurrentStreams = DEFAULT_MAX_CONCURRENT_STREAMS } = this.#options;
    const environment: CallEnvironment = {
      peer: { host: socket.remoteAddress ?? "", port: socket.remotePort ?? 0, protocol: "tri" },
      backlog: new Backlog(Math.max(BACKLOG_BYTES, 4 * limits.payloadBytes)),
      pacer: new Pacer(),
      codecs: this.#codecs,
      timeouts: this.#timeouts,
      receiveBudget,
      queue,
      sizes: sizeLimits(limits),
      logger,
    };
    const mostKeptBytes = environment.backlog.overflowBytes;
    const options = { maxConcurrentStreams, heartbeatMs, streamWindowBytes: STREAM_WINDOW_BYTES, mostKeptBytes };
    const connection: ServerConnection = new ServerConnection(socket, options, {
      onStream: (stream, headers) => this.#onStream(connection, environment, stream, headers),
      onEnded(failure) {
        if (failure === undefined) return;
        logger.debug({ peer: formatAddress(environment.peer), cause: messageOf(failure) }, "HTTP/2 connection failed");
      },
    });
    connection.refusing = this.#drainer.signal.aborted;
    this.#connections.add(socket, connection);
  }

  async drain(): Promise<void> {
    this.#drainer.abort();
    this.#drained ??= this.#connections.each((connection) => connection.drain());
    await this.#drained;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#connections.close((connection) => connection.endIfIdle());
    this.#timeouts.clear();
  }

  #onStream(
    connection: ServerConnection,
    environment: CallEnvironment,
    stream: Http2Stream,
    headers: IncomingHeaders,
  ): void {
    const { fallback } = this.#options;
    if (isGrpc(headers["content-type"])) this.#serve(connection, environment, stream, headers);
    else if (fallback !== undefined) fallback(stream, headers).catch(() => stream.reset(ErrorCode.INTERNAL_ERROR));
    else {
      stream.endWithHeaders(undefined, { ":status": 415 });
      stopRequests(stream);
    }
  }

  #serve(
    connection: ServerConnection,
    environment: CallEnvironment,
    stream: Http2Stream,
    headers: IncomingHeaders,
  ): void {
    const responder = new Responder(stream, headers, this.#options.compression ?? "identity");
    try {
      if (this.#options.grpc === false) throw new RpcError("unimplemented", "Triple and gRPC are turned off here");
      if (headers[":method"] !== "POST") throw new RpcError("internal", "a gRPC call must be a POST");
      const route = this.#router.route(headers);
      if (!connection.refusing || route.builtIn) {
        void new ServerCall(environment, responder, headers, route).run();
      } else if (connection.callerIsJava) {
        throw new RpcError("unavailable", "the provider is stopping");
      } else {
        // This code promises that the call did not run, so any client may send it elsewhere.
        stream.reset(ErrorCode.REFUSED_STREAM);
        connection.http2.close();
      }
    } catch (error) {
      responder.end(toRpcError(error, "internal"), NO_ATTACHMENTS);
    }
  }
}
