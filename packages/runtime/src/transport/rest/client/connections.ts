import { Agent, type ClientRequest, type IncomingMessage, request } from "node:http";
import { Agent as SecureAgent } from "node:https";
import { connect, type Socket } from "node:net";
import type { ClientEnvironment } from "../../../core/protocol.js";
import { messageOf, RpcError } from "../../../core/rpc-error.js";
import type { ServiceUrl } from "../../../core/service-url.js";
import { MAX_HEADER_BYTES } from "../wire/attachment-headers.js";
import type { OutgoingRequest } from "./request-builder.js";

/** HTTP/1.1 carries one call at a time, so this is also how many calls one provider gets at once. */
const MAX_SOCKETS = 256;
/** Shorter than servers wait, so that a call seldom meets a connection that is being closed. */
const IDLE_MS = 15_000;

export interface Sending {
  readonly request: ClientRequest;
  readonly reply: Promise<IncomingMessage>;
}

/** The keep-alive connections to all REST providers. */
export class Connections {
  readonly #environment: ClientEnvironment;
  readonly #agent: Agent;
  readonly #probes = new Set<Socket>();

  constructor(environment: ClientEnvironment) {
    const options = { keepAlive: true, maxSockets: MAX_SOCKETS, timeout: IDLE_MS };
    this.#environment = environment;
    this.#agent =
      environment.tls === undefined ? new Agent(options) : new SecureAgent({ ...environment.tls, ...options });
  }

  /** Resolves if the address takes connections. */
  probe({ host, port }: ServiceUrl): Promise<void> {
    return new Promise((resolve, reject) => {
      const socket = connect({ host, port });
      this.#probes.add(socket);
      this.#limitConnecting(socket);
      socket.on("error", (error) => reject(unreachable(error, true)));
      socket.on("connect", () => {
        resolve();
        socket.destroy();
      });
      socket.on("close", () => {
        this.#probes.delete(socket);
        reject(unreachable("the client has closed", true));
      });
    });
  }

  send({ host, port }: ServiceUrl, { method, path, headers, body }: OutgoingRequest): Sending {
    const protocol = this.#environment.tls === undefined ? "http:" : "https:";
    const sent = request({
      agent: this.#agent,
      protocol,
      host,
      port,
      method,
      path,
      headers,
      maxHeaderSize: MAX_HEADER_BYTES,
    });
    const reply = new Promise<IncomingMessage>((resolve, reject) => {
      let connected = false;
      sent.on("socket", (socket) => {
        connected = !socket.connecting;
        if (connected) return;
        this.#limitConnecting(socket);
        socket.once(protocol === "http:" ? "connect" : "secureConnect", () => {
          connected = true;
        });
      });
      sent.on("response", resolve);
      sent.on("error", (error) => reject(unreachable(error, !connected)));
    });
    if (body !== undefined) sent.setHeader("content-length", Buffer.byteLength(body));
    // Given a string, Node.js would send the headers in UTF-8 too, where they must be Latin-1.
    sent.end(typeof body === "string" ? Buffer.from(body) : body);
    return { request: sent, reply };
  }

  close(): void {
    for (const socket of this.#probes) socket.destroy();
    this.#agent.destroy();
  }

  #limitConnecting(socket: Socket): void {
    const { connectTimeoutMs } = this.#environment;
    const timer = setTimeout(
      () => socket.destroy(new Error(`no connection within ${connectTimeoutMs} ms`)),
      connectTimeoutMs,
    );
    const stop = (): void => clearTimeout(timer);
    socket.once("connect", stop).once("close", stop);
  }
}

export function unreachable(cause: unknown, undelivered: boolean): RpcError {
  const reason = messageOf(cause) || String((cause as { code?: unknown }).code);
  return new RpcError("unavailable", `${undelivered ? "cannot connect" : "the connection failed"}: ${reason}`, {
    cause,
    undelivered,
  });
}
