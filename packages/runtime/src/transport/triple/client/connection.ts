import type { Socket } from "node:net";
import { STREAM_WINDOW_BYTES } from "../../../core/limits.js";
import type { ClientEnvironment } from "../../../core/protocol.js";
import { messageOf, RpcError } from "../../../core/rpc-error.js";
import { type PendingCall, queueFull } from "../../connection/endpoint.js";
import type { Address, Connection, Connector, Opening } from "../../connection/subchannel.js";
import { type ClientListener, Http2Client } from "../../http2/client.js";
import type { StreamListener } from "../../http2/listener.js";
import type { Http2Stream } from "../../http2/stream.js";

/** Leaves stream ids for the calls that are waiting. */
const SPARE_IDS = 2 ** 23;
/** Netty hangs up on the 201st reset in 30 seconds, and nghttp2 on about the 1001st, failing every other call. */
const RESETS_PER_WINDOW = 100;
const RESET_WINDOW_MS = 30_000;
/** With this much of its requests unsent, the provider is not keeping up, and further calls wait unencoded. */
const CONGESTED_BYTES = 8 * 1024 * 1024;

/** A call that needs a stream. */
export interface StreamUser extends PendingCall<ClientConnection> {
  /** Its turn has come: it may call `request` once, before it returns. */
  open(connection: ClientConnection): void;
}

export function createConnector(environment: ClientEnvironment): Connector<ClientConnection> {
  // gRPC servers hang up on a client that pings more often than they like, which must then slow down.
  const heartbeats = new WeakMap<Address, number>();
  return {
    alpn: ["h2"],
    open: (socket, opening) =>
      new Promise((resolve, reject) => {
        const heartbeatMs = heartbeats.get(opening.address) ?? environment.heartbeatMs;
        const connection = new ClientConnection(socket, opening, heartbeatMs, environment.limits.queuedCalls, {
          // The peer's settings prove that it speaks HTTP/2, and give its stream limit.
          onSettings: () => resolve(connection),
          onGoaway: (reason) => reason === "too_many_pings" && heartbeats.set(opening.address, 2 * heartbeatMs),
          onEnded: (failure) => reject(failure ?? new Error("the peer closed the connection before it spoke HTTP/2")),
        });
      }),
  };
}

/** One HTTP/2 connection. Calls that the peer cannot take yet wait here, where they can still time out or move on. */
export class ClientConnection implements Connection {
  /** A provider that drains sends GOAWAY, which detaches the connection instead. */
  readonly draining = false;
  readonly http2: Http2Client;
  readonly #opening: Opening;
  readonly #queueLimit: number;
  readonly #waiting = new Set<StreamUser>();
  #unsentBytes = 0;
  #resets = 0;
  #resetsSince = 0;
  #retired = false;
  #advancing = false;

  constructor(socket: Socket, opening: Opening, heartbeatMs: number, queueLimit: number, listener: ClientListener) {
    this.#opening = opening;
    this.#queueLimit = queueLimit;
    const options = { streamWindowBytes: STREAM_WINDOW_BYTES, heartbeatMs };
    this.http2 = new Http2Client(socket, options, {
      onSettings: () => {
        listener.onSettings();
        this.advance();
      },
      onGoaway: (reason) => {
        listener.onGoaway(reason);
        this.#detach();
      },
      onEnded: (failure) => {
        listener.onEnded(failure);
        this.#detach();
      },
    });
  }

  /** The failure of a call that was in flight when the connection was lost. */
  lossError(): RpcError {
    const cause = this.http2.failure;
    const reason = cause === undefined ? "" : `: ${messageOf(cause)}`;
    return new RpcError("unavailable", `the connection was lost${reason}`, { cause });
  }

  enqueue(user: StreamUser): void {
    if (this.http2.closing) user.fail(notSent());
    else if (this.#hasRoom) user.open(this);
    else if (this.#waiting.size < this.#queueLimit) this.#waiting.add(user);
    else user.fail(queueFull(this.#queueLimit));
  }

  withdraw(user: StreamUser): void {
    if (this.#waiting.delete(user)) this.advance();
  }

  /** The listener must call `advance` when the stream has closed. */
  request(listener: StreamListener): Http2Stream {
    const stream = this.http2.open(listener);
    if (this.http2.idsLeft === SPARE_IDS) this.#renew();
    return stream;
  }

  /** Adds to the bytes of requests that wait to be sent, or takes from them. */
  countUnsent(bytes: number): void {
    this.#unsentBytes += bytes;
  }

  /** Notes that a stream was cancelled. Later calls move to a new connection before the peer takes offence. */
  countReset(): void {
    const now = performance.now();
    if (now - this.#resetsSince > RESET_WINDOW_MS) {
      this.#resetsSince = now;
      this.#resets = 0;
    }
    if (++this.#resets === RESETS_PER_WINDOW) this.#renew();
  }

  retire(): void {
    this.#retired = true;
    this.advance();
  }

  /** Gives the calls that wait their turns, as far as there is room. */
  advance(): void {
    if (this.#advancing || (this.#waiting.size === 0 && !this.#retired)) return;
    this.#advancing = true;
    for (const user of this.#waiting) {
      if (!this.#hasRoom || this.http2.closing) break;
      this.#waiting.delete(user);
      user.open(this);
    }
    this.#advancing = false;
    if (this.#retired && this.#waiting.size === 0 && this.http2.openStreams === 0) this.http2.close();
  }

  get #hasRoom(): boolean {
    return this.http2.openStreams < this.http2.maxConcurrentStreams && this.#unsentBytes < CONGESTED_BYTES;
  }

  #renew(): void {
    this.#opening.renew();
    this.retire();
  }

  #detach(): void {
    this.#opening.detach(this.http2.failure);
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    for (const user of waiting) user.fail(notSent());
  }
}

function notSent(): RpcError {
  return new RpcError("unavailable", "the connection closed before the call was sent", { undelivered: true });
}
