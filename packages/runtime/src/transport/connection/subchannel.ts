import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import { backoffMs } from "../../async/timers.js";
import type { ClientEnvironment } from "../../core/protocol.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import { formatAddress } from "../../core/service-url.js";
import { isAggregateError } from "../../v8/realms.js";
import type { OpenSockets } from "./open-sockets.js";

const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 5000;
/** The connect timeout is counted in steps, so that a stall of this process is not held against the provider. */
const CONNECT_STEPS = 10;

export interface Address {
  readonly host: string;
  readonly port: number;
  /** The name to verify the certificate against, if it is not `host`. */
  readonly serverName?: string | undefined;
}

/** A protocol's state on one socket. */
export interface Connection {
  /** The provider has asked for no more calls, but still answers them. */
  readonly draining: boolean;
  /** Closes the socket once no call is in flight. */
  retire(): void;
}

export interface Opening {
  readonly address: Address;
  /** Says that the connection takes no new calls. A closed socket needs no such notice. */
  detach(cause?: Error): void;
  /** Says that the connection is worn out, though the provider is well: the next call opens a new one. */
  renew(): void;
}

export interface Connector<C extends Connection> {
  /** The protocols to offer in a TLS handshake. */
  readonly alpn?: readonly string[];
  /**
   * If given, all plain sockets read into it, which saves an allocation and a copy for each chunk. A chunk is then
   * valid only during its `data` event, and `open` must listen before it first waits.
   */
  readonly readBuffer?: Buffer;
  /**
   * Starts the protocol on a connected socket, and waits for a sign of life: the kernel also accepts sockets for a process
   * that is frozen, or about to close its port. It must settle if the socket closes.
   */
  open(socket: Socket, opening: Opening): C | Promise<C>;
}

/**
 * gRPC's connectivity states.
 * - idle: no connection, and none needed yet. A worn-out connection also leads here.
 * - connecting: dialling, or waiting for a sign of life.
 * - ready: `current` takes calls.
 * - transient failure: a connection failed or was lost. The state lasts through the retries, until one succeeds.
 * - shutdown: final.
 */
type State = "idle" | "connecting" | "ready" | "transient failure" | "shutdown";

/** The connection to one address, through all its reconnections. */
export class Subchannel<C extends Connection> {
  /** Undefined while there is no connection. */
  current: C | undefined;
  readonly address: Address;
  readonly #environment: ClientEnvironment;
  readonly #connector: Connector<C>;
  readonly #sockets: OpenSockets;
  #connecting: Promise<C> | undefined;
  #retryTimer: NodeJS.Timeout | undefined;
  #attempts = 0;
  #state: State = "idle";

  /** `sockets` holds each socket while it is open, so that its owner can end them all. */
  constructor(address: Address, environment: ClientEnvironment, connector: Connector<C>, sockets: OpenSockets) {
    this.address = address;
    this.#environment = environment;
    this.#connector = connector;
    this.#sockets = sockets;
  }

  get available(): boolean {
    return this.#state === "idle" || this.#state === "connecting" || this.current?.draining === false;
  }

  /** The open connection, or a new one without waiting out the back-off. Callers share one attempt. */
  connect(): Promise<C> {
    if (this.current !== undefined) return Promise.resolve(this.current);
    if (this.#state === "shutdown") return Promise.reject(undelivered("the connection has been closed"));
    if (this.#state === "idle") this.#state = "connecting";
    this.#connecting ??= this.#open().finally(() => {
      this.#connecting = undefined;
    });
    return this.#connecting;
  }

  /** Stops reconnecting. Calls in flight finish, and so do those that wait for the connection. */
  close(): void {
    this.#state = "shutdown";
    clearTimeout(this.#retryTimer);
    this.current?.retire();
    this.current = undefined;
  }

  async #open(): Promise<C> {
    clearTimeout(this.#retryTimer);
    const { connectTimeoutMs, tls } = this.#environment;
    let socket: Socket | undefined;
    let failure: unknown;
    let steps = 0;
    const timer = setInterval(
      () => {
        if (++steps >= CONNECT_STEPS) socket?.destroy(new Error(`no answer in ${connectTimeoutMs} ms`));
      },
      Math.ceil(connectTimeoutMs / CONNECT_STEPS),
    );
    try {
      socket = tls === undefined ? this.#connectPlain() : await this.#connectTls();
      this.#sockets.add(socket);
      socket.setNoDelay(true).on("error", (error) => {
        failure ??= error;
      });
      await once(socket, tls === undefined ? "connect" : "secureConnect");
      return await this.#start(socket, () => failure);
    } catch (error) {
      socket?.destroy();
      const cause = failure ?? error;
      this.#fail(cause);
      throw undelivered(`cannot connect: ${describe(cause)}`, cause);
    } finally {
      clearInterval(timer);
    }
  }

  #connectPlain(): Socket {
    const { host, port } = this.address;
    const buffer = this.#connector.readBuffer;
    if (buffer === undefined) return connect({ host, port });
    const callback = (bytes: number): boolean => {
      socket.emit("data", buffer.subarray(0, bytes));
      return true;
    };
    const socket = connect({ host, port, onread: { buffer, callback } });
    return socket;
  }

  async #connectTls(): Promise<Socket> {
    const tls = await import("node:tls");
    if (this.#state === "shutdown") throw new Error("the connection has been closed");
    const { host, port, serverName = host } = this.address;
    const { alpn } = this.#connector;
    return tls.connect({
      ...(isIP(serverName) === 0 && { servername: serverName }),
      ...(alpn !== undefined && { ALPNProtocols: [...alpn] }),
      ...this.#environment.tls,
      host,
      port,
    });
  }

  async #start(socket: Socket, failure: () => unknown): Promise<C> {
    const openedAt = performance.now();
    let connection: C | undefined;
    let detached = false;
    const detach = (cause?: Error): void => {
      detached = true;
      if (connection === undefined || this.current !== connection) return;
      this.current = undefined;
      // A peer that accepts and then hangs up must not restart the back-off.
      if (performance.now() - openedAt > MAX_BACKOFF_MS) this.#attempts = 0;
      this.#fail(cause ?? failure());
    };
    const renew = (): void => {
      if (connection === undefined || this.current !== connection) return;
      this.current = undefined;
      this.#state = "idle";
    };
    socket.once("close", () => detach());
    connection = await this.#connector.open(socket, { address: this.address, detach, renew });
    if (detached) throw new Error("the provider closed the connection");
    if (this.#state === "shutdown") {
      // The calls that waited for this connection get their turn before it retires.
      setImmediate(() => connection.retire());
      return connection;
    }
    if (this.#state === "transient failure") {
      this.#environment.logger.info({ address: formatAddress(this.address) }, "connected again");
    }
    this.#state = "ready";
    this.current = connection;
    return connection;
  }

  #fail(cause: unknown): void {
    if (this.#state === "shutdown") return;
    if (this.#state !== "transient failure") {
      const fields = { address: formatAddress(this.address) };
      if (cause === undefined) this.#environment.logger.info(fields, "the provider closed the connection");
      else this.#environment.logger.warn({ ...fields, cause: describe(cause) }, "provider unreachable");
    }
    this.#state = "transient failure";
    const delayMs = backoffMs(this.#attempts++, FIRST_BACKOFF_MS, MAX_BACKOFF_MS);
    // A failed attempt has been logged, and has scheduled the next one.
    this.#retryTimer = setTimeout(() => this.connect().catch(() => {}), delayMs).unref();
  }
}

function undelivered(message: string, cause?: unknown): RpcError {
  return new RpcError("unavailable", message, { cause, undelivered: true });
}

/** Node.js reports a name with several addresses as an AggregateError with no message. */
function describe(cause: unknown): string {
  return isAggregateError(cause) ? cause.errors.map(messageOf).join(", ") : messageOf(cause);
}
