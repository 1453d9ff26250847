import { connect, type Socket } from "node:net";
import { type ConnectionOptions, connect as connectTls } from "node:tls";
import zookeeper, { type Client } from "node-zookeeper-client";
import { messageOf } from "../../core/rpc-error.js";
import { Denial } from "../denial.js";
import type { Server } from "../registry-address.js";
import { connectOnce, dropWatchers, LOGIN_REQUIRED } from "./client-patches.js";

/** What lets another socket take a session over. */
export interface SessionTicket {
  readonly sessionId: Buffer;
  readonly sessionPassword: Buffer;
}

export interface SessionOptions {
  readonly server: Server;
  /** Undefined for plain TCP. */
  readonly tls: ConnectionOptions | undefined;
  readonly sessionMs: number;
  /** `user:password`. */
  readonly digest: string | undefined;
  readonly resume: SessionTicket | undefined;
}

export class SessionExpired extends Error {}

const MAX_PACKET_BYTES = 64 * 1024 * 1024;
const CLOSE_TIMEOUT_MS = 2000;

/**
 * A ZooKeeper session for the life of one socket. The library gets whole packets, a silent server is noticed, and
 * every failure ends the Session.
 */
export class Session {
  /** Resolves when the server serves the session; rejects if the Session ends first. */
  readonly opened: Promise<void>;
  /** Resolves with the cause, once the socket has been destroyed. */
  readonly ended: Promise<Error>;
  readonly #client: Client;
  readonly #socket: Socket;
  readonly #pending = new Set<(cause: Error) => void>();
  #cause: Error | undefined;
  #silentProbes = 0;
  #prober: NodeJS.Timeout | undefined;

  constructor({ server, tls, sessionMs, digest, resume }: SessionOptions) {
    const client = zookeeper.createClient("unused", { sessionTimeout: sessionMs, ...resume });
    if (digest !== undefined) client.addAuthInfo("digest", Buffer.from(digest));
    this.#client = client;
    this.#socket = tls === undefined ? connect(server) : connectTls({ ...tls, ...server });
    connectOnce(client, this.#socket, (parse) => this.#framed(parse));
    const wanted = tls === undefined ? "TLS" : "another client certificate";
    const hungUp = (): void => {
      const guess = this.#prober ? "" : ` before the session began: it is not serving, or wants ${wanted}`;
      this.end(new Error(`the server closed the connection${guess}`));
    };
    this.#socket.prependListener("close", hungUp).on("error", ({ code, message }: NodeJS.ErrnoException) => {
      if (!this.#prober && (code === "ECONNRESET" || code === "EPIPE")) hungUp();
      else this.end(new Error(message || code));
    });
    client.on("expired", () => this.end(new SessionExpired("the session has expired")));
    client.on("authenticationFailed", () => this.end(new Error("the server refused the credentials")));
    this.ended = new Promise((resolve) => this.#pending.add(resolve));
    this.opened = new Promise((resolve, reject) => {
      this.#pending.add(reject);
      client.once("connected", () => {
        this.#prober = setInterval(() => this.#probe(), client.getSessionTimeout() / 4);
        // A server accepts any session, and says only at the first request that it requires a login.
        client.exists("/", (error) => {
          if (error?.name === LOGIN_REQUIRED) this.end(new Denial(loginRequired(digest)));
          else resolve();
        });
      });
    });
  }

  get ticket(): SessionTicket {
    return { sessionId: this.#client.getSessionId(), sessionPassword: this.#client.getSessionPassword() };
  }

  /** As the server granted it. */
  get timeoutMs(): number {
    return this.#client.getSessionTimeout();
  }

  /** Runs one of the library's operations. Its failures keep their `name`, such as `NO_NODE`. */
  call<T>(operation: (client: Client, done: (error: unknown, value: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#cause !== undefined) throw this.#cause;
      operation(this.#client, (error, value) => {
        this.#pending.delete(reject);
        if (error) reject(error);
        else resolve(value);
      });
      this.#pending.add(reject);
    });
  }

  dropWatchers(path: string): void {
    dropWatchers(this.#client, path);
  }

  /** Drops the socket. The session lives on in the server until it expires or is resumed. */
  end(cause: Error): void {
    if (this.#cause !== undefined) return;
    this.#cause = cause;
    clearInterval(this.#prober);
    this.#socket.destroy();
    for (const settle of this.#pending) settle(cause);
    this.#pending.clear();
  }

  /** Ends the session in the server too, which removes its ephemeral nodes. */
  async close(): Promise<void> {
    if (this.#cause !== undefined) return;
    const timer = setTimeout(() => this.end(new Error("closed")), CLOSE_TIMEOUT_MS);
    this.#client.close();
    await this.ended;
    clearTimeout(timer);
  }

  /** Counts probes and not time, so that a stall of our own event loop is not held against the server. */
  #probe(): void {
    if (++this.#silentProbes > 2) this.end(new Error("the server stopped answering"));
    else this.#client.exists("/", () => {});
  }

  #framed(parse: (packet: Buffer) => void): (chunk: Buffer) => void {
    let chunks: Buffer[] = [];
    let buffered = 0;
    let needed = 4;
    return (chunk) => {
      this.#silentProbes = 0;
      chunks.push(chunk);
      buffered += chunk.length;
      if (buffered < needed) return;
      let rest = Buffer.concat(chunks, buffered);
      try {
        while (this.#cause === undefined) {
          needed = rest.length < 4 ? 4 : 4 + rest.readUInt32BE(0);
          if (needed > MAX_PACKET_BYTES) throw new Error(`a packet claims to have ${needed} bytes`);
          if (rest.length < needed) break;
          parse(rest.subarray(0, needed));
          rest = rest.subarray(needed);
        }
      } catch (error) {
        this.end(new Error(`the server's answer cannot be read: ${messageOf(error)}`));
      }
      chunks = [rest];
      buffered = rest.length;
    };
  }
}

function loginRequired(digest: string | undefined): string {
  const advice = digest === undefined ? ", and give the registry a username and a password" : "";
  return (
    "the server demands a login such as SASL, which is not supported: have it accept digest or x509 too " +
    `(enforce.auth.schemes=sasl,digest,x509 in place of sessionRequireClientSASLAuth)${advice}`
  );
}
