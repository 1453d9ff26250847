import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { setImmediate } from "node:timers";
import { setTimeout as sleep } from "node:timers/promises";
import type { TlsOptions } from "node:tls";
import { messageOf } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { OpenSockets } from "../connection/open-sockets.js";
import type { Address } from "../connection/subchannel.js";
import type { ServerEnvironment } from "../serving.js";
import { detectProtocol, type WireProtocol } from "./detect.js";

/** Once the server drains, a connection that has not spoken gets this long to do so. */
const DRAINING_SILENCE_MS = 50;
const GATHER_MS = 100;
const HANDSHAKE_TIMEOUT_MS = 10_000;

/** Takes over a paused socket. */
export type Acceptor = (socket: Socket) => void | Promise<void>;

export interface ListenerOptions extends Address {
  /** If set, every connection must use TLS. */
  readonly tls: TlsOptions | undefined;
  /** A protocol without an acceptor is turned off. */
  readonly acceptors: Readonly<Partial<Record<WireProtocol, Acceptor>>>;
}

/** One port for all protocols. It hands each connection to the one that its first bytes name. */
export class Listener {
  readonly #environment: ServerEnvironment;
  readonly #options: ListenerOptions;
  readonly #server: Server;
  readonly #sockets = new OpenSockets();
  /** Connections whose protocol is not known yet, each with the way to shorten its wait. */
  readonly #undecided = new Map<Socket, (waitMs: number) => void>();
  /** New connections that have not been read yet. */
  readonly #gathered: Socket[] = [];
  #draining = false;

  /** Rejects if the port cannot be bound. */
  static async open(environment: ServerEnvironment, options: ListenerOptions): Promise<Listener> {
    const { host, port, tls, acceptors } = options;
    const ALPNProtocols = [...(acceptors.http2 ? ["h2"] : []), "http/1.1"];
    // A socket that read while it was gathered would meet a caller's half-close together with its request.
    const server =
      tls === undefined
        ? createServer({ pauseOnConnect: true })
        : (await import("node:tls")).createServer({ ALPNProtocols, handshakeTimeout: HANDSHAKE_TIMEOUT_MS, ...tls });
    const listener = new Listener(environment, options, server);
    await once(server.listen({ host, port }), "listening");
    server.on("error", (error) => environment.logger.error({ cause: error.message }, "cannot accept a connection"));
    return listener;
  }

  private constructor(environment: ServerEnvironment, options: ListenerOptions, server: Server) {
    this.#environment = environment;
    this.#options = options;
    this.#server = server;
    const { connections } = environment.limits;
    server.maxConnections = connections;
    server.on("drop", () => environment.logger.warn({}, `refused a connection: limits.connections is ${connections}`));
    server.on("connection", (socket) => this.#sockets.add(socket.setNoDelay(true)));
    server.on(options.tls === undefined ? "connection" : "secureConnection", (socket) => this.#gather(socket));
    server.on("tlsClientError", (error: Error, socket: Socket) => this.#refuse(socket, `TLS failed: ${error.message}`));
  }

  get address(): Address {
    const { address, port } = this.#server.address() as AddressInfo;
    return { host: address, port };
  }

  /** Settles the connections that have not spoken yet, so that they too hear that the server is stopping. */
  async drain(): Promise<void> {
    this.#draining = true;
    this.#detectGathered();
    if (this.#undecided.size === 0) return;
    for (const shorten of this.#undecided.values()) shorten(DRAINING_SILENCE_MS);
    await sleep(DRAINING_SILENCE_MS);
  }

  /** Stops accepting at once, and ends the connections that are left when `closing` has finished. */
  async close(closing: () => Promise<unknown>): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    await closing();
    await this.#sockets.each((_, socket) => socket.destroy());
    await closed;
  }

  /**
   * Node.js accepts one connection in each turn of its loop. Were each served at once, the others would queue in the
   * kernel, where their age is unknown. So those that come in successive turns are served together.
   */
  #gather(socket: Socket): void {
    // An error closes the socket, and `close` is what everyone acts on.
    socket.on("error", () => {});
    if (this.#gathered.push(socket) > 1) return;
    const latest = performance.now() + GATHER_MS;
    const check = (seen: number): void => {
      const { length } = this.#gathered;
      if (length > seen && performance.now() < latest) setImmediate(check, length);
      else this.#detectGathered();
    };
    setImmediate(check, 0);
  }

  #detectGathered(): void {
    for (const socket of this.#gathered.splice(0)) if (!socket.destroyed) this.#detect(socket);
  }

  #detect(socket: Socket): void {
    let received = Buffer.alloc(0);
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      clearTimeout(timer);
      this.#undecided.delete(socket);
      socket.off("data", onData).off("close", stop).pause();
    };
    const decide = (protocol: WireProtocol | "tls" | "unknown"): void => {
      stop();
      if (received.length > 0) socket.unshift(received);
      void this.#handOver(socket, protocol);
    };
    const onData = (chunk: Buffer): void => {
      received = Buffer.concat([received, chunk]);
      const protocol = detectProtocol(received);
      if (protocol !== "incomplete") decide(protocol);
    };
    // HTTP clients speak at once. A Java consumer of dubbo connects early and stays silent until its first call.
    const wait = (waitMs: number): void => {
      clearTimeout(timer);
      timer = setTimeout(() => decide(received.length === 0 ? "dubbo" : "unknown"), waitMs);
    };
    this.#undecided.set(socket, wait);
    wait(this.#draining ? DRAINING_SILENCE_MS : this.#environment.heartbeatMs);
    socket.on("data", onData).once("close", stop).resume();
  }

  async #handOver(socket: Socket, protocol: WireProtocol | "tls" | "unknown"): Promise<void> {
    if (protocol === "unknown") return this.#refuse(socket, "it speaks neither dubbo nor HTTP");
    if (protocol === "tls") return this.#refuse(socket, "it speaks TLS, but server.tls is not set");
    const accept = this.#options.acceptors[protocol];
    if (accept === undefined) return this.#refuse(socket, `it speaks ${protocol}, which server.protocols turns off`);
    try {
      await accept(socket);
    } catch (error) {
      this.#refuse(socket, messageOf(error));
    }
  }

  #refuse(socket: Socket, cause: string): void {
    const { remoteAddress: host, remotePort: port = 0 } = socket;
    // A peer that has already gone, such as a TCP probe, is not worth a warning.
    if (host !== undefined) {
      this.#environment.logger.warn({ peer: formatAddress({ host, port }), cause }, "refused a connection");
    }
    socket.destroy();
  }
}
