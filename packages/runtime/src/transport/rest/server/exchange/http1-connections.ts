import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { type Timeout, Timeouts } from "../../../connection/timeouts.js";
import { MAX_HEADER_BYTES } from "../../wire/attachment-headers.js";
import type { ExchangeRules } from "./exchange.js";
import { Http1Exchange } from "./http1-exchange.js";
import { Outbox } from "./outbox.js";

const MAX_PIPELINED = 128;

interface Connection {
  /** The first is being served. Pipelined requests wait, so replies cannot pile up for a peer that does not read. */
  readonly exchanges: Http1Exchange[];
  idle: Timeout<Socket>;
}

/**
 * Speaks HTTP/1.1 on sockets that were accepted elsewhere. Node.js enforces its own timeouts only for
 * a server that listens, so one clock here covers both an idle peer and one that trickles its headers.
 */
export class Http1Connections {
  readonly #server: Server;
  readonly #connections = new Map<Socket, Connection>();
  readonly #idle = new Timeouts<Socket>((socket) => socket.destroy());
  readonly #outbox = new Outbox();
  readonly #idleTimeoutMs: number;
  readonly #rules: ExchangeRules;
  readonly #serve: (exchange: Http1Exchange) => void;

  constructor(idleTimeoutMs: number, rules: ExchangeRules, serve: (exchange: Http1Exchange) => void) {
    this.#idleTimeoutMs = idleTimeoutMs;
    this.#rules = rules;
    this.#serve = serve;
    this.#server = createServer({ keepAliveTimeout: 0, maxHeaderSize: MAX_HEADER_BYTES }, (request, response) =>
      this.#receive(request, response),
    );
  }

  accept(socket: Socket): void {
    if (socket.destroyed) return;
    const connection: Connection = { exchanges: [], idle: this.#idle.start(socket, this.#idleTimeoutMs) };
    this.#connections.set(socket, connection);
    socket.once("close", () => {
      this.#connections.delete(socket);
      this.#idle.cancel(connection.idle);
      for (const exchange of connection.exchanges) exchange.close();
    });
    this.#server.emit("connection", socket);
    // Node.js pauses its parser while a reply is unsent. TLS would go on feeding it the records that it has decrypted,
    // which ends the connection with HPE_PAUSED. With a listener, the bytes pass through the socket, which holds them.
    if ("encrypted" in socket) socket.on("data", () => {});
    socket.resume();
  }

  close(): void {
    this.#idle.clear();
    for (const socket of this.#connections.keys()) socket.destroy();
  }

  #receive(request: IncomingMessage, response: ServerResponse): void {
    const { socket } = request;
    const connection = this.#connections.get(socket);
    if (connection === undefined || connection.exchanges.length >= MAX_PIPELINED) {
      socket.destroy();
      return;
    }
    const { exchanges } = connection;
    const exchange = new Http1Exchange(request, response, this.#rules, this.#outbox);
    this.#idle.cancel(connection.idle);
    response.on("close", () => {
      exchanges.shift()?.close();
      if (socket.destroyed) return;
      if (exchanges[0]?.closed === false && socket.writable) this.#serve(exchanges[0]);
      else connection.idle = this.#idle.start(socket, this.#idleTimeoutMs);
    });
    if (exchanges.push(exchange) === 1) this.#serve(exchange);
  }
}
