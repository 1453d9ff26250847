import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { InFlight } from "../../async/in-flight.js";
import { Timeouts } from "../connection/timeouts.js";
import type { IncomingHeaders } from "../http2/headers.js";
import type { Http2Stream } from "../http2/stream.js";
import type { ServerEnvironment, ServerProtocol } from "../serving.js";
import type { HttpServerOptions } from "./options.js";
import { Dispatcher } from "./server/dispatcher.js";
import type { Exchange, ExchangeRules } from "./server/exchange/exchange.js";
import { Http1Connections } from "./server/exchange/http1-connections.js";
import { Http1Exchange } from "./server/exchange/http1-exchange.js";
import { Http2Exchange } from "./server/exchange/http2-exchange.js";

/** Serves the provided services as plain HTTP. `accept` takes HTTP/1.1 connections. */
export interface HttpServer extends ServerProtocol {
  /** Builds the routes now, rather than for the first request. Rejects if any is malformed or clashes with another. */
  check(): Promise<void>;
  /** Takes over an HTTP/2 stream that is not gRPC. */
  handleStream(stream: Http2Stream, headers: IncomingHeaders): void;
  /** Serves a request of another Node.js server. With `next`, a path that no route has is left to that. */
  handleRequest(request: IncomingMessage, response: ServerResponse, next?: () => void): void;
}

export function createHttpServer(environment: ServerEnvironment, options: HttpServerOptions = {}): HttpServer {
  return new Server(environment, options);
}

class Server implements HttpServer {
  readonly #dispatcher: Dispatcher;
  readonly #rules: ExchangeRules;
  readonly #connections: Http1Connections;
  /** In no order. The tables that a busy Set leaves behind would keep finished exchanges from being collected young. */
  readonly #open: Exchange[] = [];
  readonly #inFlight = new InFlight();
  #draining = false;

  constructor(environment: ServerEnvironment, options: HttpServerOptions) {
    this.#dispatcher = new Dispatcher(environment, options);
    this.#rules = {
      payloadBytes: environment.limits.payloadBytes,
      receiveBudget: environment.receiveBudget,
      transferTimeoutMs: options.transferTimeoutMs ?? 60_000,
      transfers: new Timeouts((exchange) => exchange.expire()),
      onClose: (exchange) => this.#remove(exchange),
    };
    this.#connections = new Http1Connections(options.idleTimeoutMs ?? 75_000, this.#rules, (exchange) => {
      if (this.#draining) exchange.endConnection();
      this.#serve(exchange);
    });
  }

  check(): Promise<void> {
    return this.#dispatcher.check();
  }

  accept(socket: Socket): void {
    this.#connections.accept(socket);
  }

  handleStream(stream: Http2Stream, headers: IncomingHeaders): void {
    if (!stream.closed) this.#serve(new Http2Exchange(stream, headers, this.#rules));
  }

  handleRequest(request: IncomingMessage, response: ServerResponse, next?: () => void): void {
    if (request.socket.destroyed) return;
    const exchange = new Http1Exchange(request, response, this.#rules);
    response.on("close", () => exchange.close());
    const pass = (): void => {
      exchange.close();
      // What the host's other handlers throw is not this server's to answer.
      if (next !== undefined) process.nextTick(next);
    };
    this.#serve(exchange, next && pass);
  }

  async drain(): Promise<void> {
    this.#draining = true;
    for (const exchange of this.#open) if (exchange instanceof Http1Exchange) exchange.endConnection();
    await this.#inFlight.idle();
  }

  async close(): Promise<void> {
    this.#connections.close();
    for (const exchange of [...this.#open]) {
      exchange.destroy();
      exchange.close();
    }
    this.#rules.transfers.clear();
  }

  #remove({ slot }: Exchange): void {
    const last = slot < 0 ? undefined : this.#open.pop();
    if (last === undefined) return;
    this.#inFlight.leave();
    if (last.slot === slot) return;
    last.slot = slot;
    this.#open[slot] = last;
  }

  #serve(exchange: Exchange, pass?: () => void): void {
    this.#inFlight.enter();
    exchange.slot = this.#open.push(exchange) - 1;
    void this.#dispatcher.dispatch(exchange, pass);
  }
}
