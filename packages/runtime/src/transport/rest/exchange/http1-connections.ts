import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { type Timeout, Timeouts } from "../../timeouts.js";
import type { Exchange } from "./exchange.js";

/** Java's limit for the headers of one request. */
export const MAX_HEADER_BYTES = 32 * 1024;

interface Connection {
  /** More than one if the caller pipelines. */
  readonly exchanges: Exchange[];
  idle: Timeout<Socket> | undefined;
}

/**
 * Speaks HTTP/1.1 on sockets that were accepted elsewhere. Node.js enforces its own timeouts only for
 * a server that listens, so one clock here covers both an idle peer and one that trickles its headers.
 */
export class Http1Connections {
  readonly #server: Server;
  readonly #connections = new Map<Socket, Connection>();
  readonly #idle = new Timeouts<Socket>((socket) => socket.destroy());
  readonly #idleTimeoutMs: number;

  constructor(idleTimeoutMs: number, serve: (request: IncomingMessage, response: ServerResponse) => Exchange) {
    this.#idleTimeoutMs = idleTimeoutMs;
    this.#server = createServer({ keepAliveTimeout: 0, maxHeaderSize: MAX_HEADER_BYTES }, (request, response) => {
      const { socket } = request;
      const connection = this.#connections.get(socket);
      if (connection === undefined) return;
      if (connection.idle !== undefined) this.#idle.cancel(connection.idle);
      const { exchanges } = connection;
      exchanges.push(serve(request, response));
      response.on("close", () => {
        exchanges.shift()?.close();
        if (exchanges.length === 0 && !socket.destroyed) connection.idle = this.#idle.start(socket, idleTimeoutMs);
      });
    });
  }

  accept(socket: Socket): void {
    if (socket.destroyed) return;
    const connection: Connection = { exchanges: [], idle: this.#idle.start(socket, this.#idleTimeoutMs) };
    this.#connections.set(socket, connection);
    socket.once("close", () => {
      this.#connections.delete(socket);
      if (connection.idle !== undefined) this.#idle.cancel(connection.idle);
      // Node.js reports nothing for replies that were queued behind another.
      for (const exchange of connection.exchanges) exchange.close();
    });
    this.#server.emit("connection", socket);
    socket.resume();
  }

  close(): void {
    this.#idle.clear();
    for (const socket of this.#connections.keys()) socket.destroy();
  }
}
