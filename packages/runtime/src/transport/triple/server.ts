import {
  constants,
  type IncomingHttpHeaders,
  performServerHandshake,
  type ServerHttp2Session,
  type ServerHttp2Stream,
} from "node:http2";
import type { Socket } from "node:net";
import { NO_ATTACHMENTS } from "../../core/invoker.js";
import type { ServerEnvironment, ServerProtocol } from "../../core/protocol.js";
import { messageOf, RpcError, toRpcError } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { finishesWithin } from "../../core/timers.js";
import { Timeouts } from "../timeouts.js";
import { MethodCodecs } from "./codec/method-codec.js";
import { healthService } from "./services/health.js";
import { reflectionServices } from "./services/reflection.js";
import { Backlog } from "./serving/backlog.js";
import { type CallSite, ServerCall } from "./serving/call.js";
import { Responder } from "./serving/responder.js";
import { Router } from "./serving/router.js";
import type { Compression } from "./wire/framing.js";
import { isGrpc, SESSION_OPTIONS, superviseSession } from "./wire/session.js";

const DEFAULT_MAX_CONCURRENT_STREAMS = 1024;
/** A connection's calls wait while it has this much, or four of the largest messages, to catch up on. */
const BACKLOG_BYTES = 32 * 1024 * 1024;
/** How long a drain waits for callers to hang up, which shows that they have their last answers. */
const LINGER_MS = 1000;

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
  readonly fallback?: ((stream: ServerHttp2Stream, headers: IncomingHttpHeaders) => void) | undefined;
}

/** Serves Triple and gRPC on sockets that opened with the HTTP/2 preface. */
export function createTripleServer(environment: ServerEnvironment, options: TripleServerOptions = {}): ServerProtocol {
  return new TripleServer(environment, options);
}

class TripleServer implements ServerProtocol {
  readonly #environment: ServerEnvironment;
  readonly #options: TripleServerOptions;
  readonly #router: Router;
  readonly #codecs: MethodCodecs;
  readonly #timeouts = new Timeouts<ServerCall>((call) => call.expire());
  readonly #sessions = new Map<Socket, ServerHttp2Session>();
  readonly #drainer = new AbortController();
  #streams = 0;
  #drained: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;

  constructor(environment: ServerEnvironment, options: TripleServerOptions) {
    const { services, limits } = environment;
    const draining = this.#drainer.signal;
    const health = healthService(services, draining);
    const reflection = options.reflection === false ? [] : reflectionServices(services, health, draining);
    this.#environment = environment;
    this.#options = options;
    this.#router = new Router(services, [health, ...reflection]);
    this.#codecs = new MethodCodecs(limits);
  }

  accept(socket: Socket): void {
    if (socket.destroyed) return;
    const { limits, logger, heartbeatMs } = this.#environment;
    const { maxConcurrentStreams = DEFAULT_MAX_CONCURRENT_STREAMS } = this.#options;
    const site: CallSite = {
      peer: { host: socket.remoteAddress ?? "", port: socket.remotePort ?? 0, protocol: "tri" },
      backlog: new Backlog(Math.max(BACKLOG_BYTES, 4 * limits.payloadBytes)),
      codecs: this.#codecs,
      timeouts: this.#timeouts,
      payloadBytes: limits.payloadBytes,
      logger,
    };
    const settings = { ...SESSION_OPTIONS.settings, maxConcurrentStreams };
    // Node.js notices that a peer has gone only when the socket closes, which a half-open one never does.
    socket.allowHalfOpen = false;
    const session = performServerHandshake(socket, { ...SESSION_OPTIONS, settings });
    superviseSession(session, socket, heartbeatMs);
    session.on("stream", (stream, headers) => this.#onStream(site, stream, headers));
    session.on("error", (error) => {
      logger.debug({ peer: formatAddress(site.peer), cause: messageOf(error) }, "HTTP/2 connection failed");
    });
    this.#sessions.set(socket, session);
    socket.once("close", () => this.#sessions.delete(socket));
  }

  drain(): Promise<void> {
    this.#drained ??= this.#drain();
    return this.#drained;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#sessions.keys()].map((socket) => closeOf(socket.destroy())));
    this.#timeouts.clear();
  }

  async #drain(): Promise<void> {
    const hungUp = Promise.all([...this.#sessions.keys()].map(closeOf));
    this.#drainer.abort();
    for (const session of this.#sessions.values()) session.close();
    if (this.#streams > 0) {
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
    }
    await finishesWithin(hungUp, LINGER_MS);
  }

  #onStream(site: CallSite, stream: ServerHttp2Stream, headers: IncomingHttpHeaders): void {
    stream.on("error", ignoreReset);
    if (stream.closed || stream.destroyed) return;
    this.#streams++;
    stream.on("close", this.#onStreamClose);
    if (isGrpc(headers["content-type"])) this.#serve(site, stream, headers);
    else if (this.#options.fallback !== undefined) this.#options.fallback(stream, headers);
    else stream.respond({ ":status": 415 }, { endStream: true });
  }

  readonly #onStreamClose = (): void => {
    if (--this.#streams === 0) this.#onIdle?.();
  };

  #serve(site: CallSite, stream: ServerHttp2Stream, headers: IncomingHttpHeaders): void {
    const responder = new Responder(stream, headers, this.#options.compression ?? "identity");
    try {
      if (this.#options.grpc === false) throw new RpcError("unimplemented", "Triple and gRPC are turned off here");
      if (headers[":method"] !== "POST") throw new RpcError("internal", "a gRPC call must be a POST");
      const route = this.#router.route(headers);
      if (!this.#drainer.signal.aborted || route.builtIn) {
        void new ServerCall(site, responder, headers, route).run();
      } else {
        // This code promises that the call did not run, so any client may send it elsewhere.
        stream.close(constants.NGHTTP2_REFUSED_STREAM);
        stream.session?.close();
      }
    } catch (error) {
      responder.end(toRpcError(error, "internal"), NO_ATTACHMENTS);
    }
  }
}

/** A reset is reported as an error and then as a close; calls act on the close. */
function ignoreReset(): void {}

function closeOf(socket: Socket): Promise<unknown> {
  return new Promise((resolve) => socket.once("close", resolve));
}
