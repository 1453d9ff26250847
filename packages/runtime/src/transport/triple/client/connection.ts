import { type ClientHttp2Session, type ClientHttp2Stream, connect, type OutgoingHttpHeaders } from "node:http2";
import type { ClientEnvironment } from "../../../core/protocol.js";
import { messageOf, RpcError } from "../../../core/rpc-error.js";
import { formatAddress } from "../../../core/service-url.js";
import { type PendingCall, queueFull } from "../../connection/endpoint.js";
import type { Address, Connection, Connector, Opening } from "../../connection/subchannel.js";
import { SESSION_OPTIONS, superviseSession } from "../wire/session.js";

/** Stream ids end at 2^31 - 1; this leaves room for the calls that are waiting. */
const LAST_STREAM_ID = 2 ** 31 - 2 ** 24;
/** Netty hangs up on the 201st reset in 30 seconds, and Node.js on about the 1001st, failing every other call. */
const RESETS_PER_WINDOW = 100;
const RESET_WINDOW_MS = 30_000;
/**
 * Node.js writes once a turn. Were a burst of calls opened in one turn, the provider would idle until
 * the last was ready and then answer them as one burst, and the two sides would never work at once.
 */
const STREAMS_PER_TURN = 16;
/** With this much of its requests unsent, the provider is not keeping up, and further calls wait unencoded. */
const CONGESTED_BYTES = 8 * 1024 * 1024;
/** A shorter request costs less than its stream does, and is not counted. */
const COUNTED_BYTES = 4096;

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
        const origin = `${environment.tls === undefined ? "http" : "https"}://${formatAddress(opening.address)}`;
        const session = connect(origin, { ...SESSION_OPTIONS, createConnection: () => socket });
        const connection = new ClientConnection(session, opening, environment.limits.queuedCalls);
        superviseSession(session, socket, heartbeatMs);
        session.on("goaway", (_code, _lastStreamId, reason?: Buffer) => {
          if (reason?.toString() === "too_many_pings") heartbeats.set(opening.address, 2 * heartbeatMs);
        });
        // The peer's settings prove that it speaks HTTP/2, and give its stream limit.
        session.once("remoteSettings", () => resolve(connection));
        session.once("error", reject);
        socket.once("close", () => reject(new Error("the peer closed the connection before it spoke HTTP/2")));
      }),
  };
}

/** One HTTP/2 session. Calls that the peer cannot take yet wait here, where they can still time out or move on. */
export class ClientConnection implements Connection {
  /** A provider that drains sends GOAWAY, which detaches the connection instead. */
  readonly draining = false;
  readonly #session: ClientHttp2Session;
  readonly #opening: Opening;
  readonly #queueLimit: number;
  readonly #waiting = new Set<StreamUser>();
  #streamLimit = 0;
  #streams = 0;
  #turnAllowance = STREAMS_PER_TURN;
  #unsentBytes = 0;
  #resets = 0;
  #resetsSince = 0;
  #retired = false;
  #failure: unknown;

  constructor(session: ClientHttp2Session, opening: Opening, queueLimit: number) {
    this.#session = session;
    this.#opening = opening;
    this.#queueLimit = queueLimit;
    session.on("remoteSettings", ({ maxConcurrentStreams = Number.POSITIVE_INFINITY }) => {
      this.#streamLimit = maxConcurrentStreams;
      this.#advance();
    });
    session.on("error", (error) => {
      this.#failure ??= error;
    });
    session.on("goaway", () => this.#detach());
    session.on("close", () => this.#detach());
  }

  get lost(): boolean {
    return this.#session.destroyed;
  }

  /** The failure of a call that was in flight when the connection was lost. */
  lossError(streamFailure: unknown): RpcError {
    const cause = this.#failure ?? streamFailure;
    const reason = cause === undefined ? "" : `: ${messageOf(cause)}`;
    return new RpcError("unavailable", `the connection was lost${reason}`, { cause });
  }

  enqueue(user: StreamUser): void {
    if (this.#session.closed || this.lost) {
      // A session reports its end only once its socket has closed, which a peer can delay.
      this.#detach();
      user.fail(notSent());
    } else if (this.#hasRoom) user.open(this);
    else if (this.#waiting.size < this.#queueLimit) this.#waiting.add(user);
    else if (this.#providerKeepsUp) user.open(this);
    else user.fail(queueFull(this.#queueLimit));
  }

  withdraw(user: StreamUser): void {
    if (this.#waiting.delete(user)) this.#advance();
  }

  request(headers: OutgoingHttpHeaders, signal: AbortSignal | undefined): ClientHttp2Stream {
    const stream = this.#session.request(headers, signal && { signal });
    this.#streams++;
    if (--this.#turnAllowance === 0) setImmediate(this.#onNextTurn);
    stream.on("close", this.#onStreamClose);
    if ((stream.id ?? 0) > LAST_STREAM_ID) this.#renew();
    return stream;
  }

  /** Counts a request until its stream has sent it, or has closed. */
  countUnsent(stream: ClientHttp2Stream, bytes: number): void {
    if (bytes < COUNTED_BYTES) return;
    this.#unsentBytes += bytes;
    const release = (): void => {
      stream.off("finish", release).off("close", release);
      this.#unsentBytes -= bytes;
      this.#advance();
    };
    stream.on("finish", release).on("close", release);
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
    this.#advance();
  }

  get #hasRoom(): boolean {
    return this.#providerKeepsUp && this.#turnAllowance > 0;
  }

  get #providerKeepsUp(): boolean {
    return this.#streams < this.#streamLimit && this.#unsentBytes < CONGESTED_BYTES;
  }

  readonly #onNextTurn = (): void => {
    this.#turnAllowance = STREAMS_PER_TURN;
    this.#advance();
  };

  readonly #onStreamClose = (): void => {
    this.#streams--;
    this.#advance();
  };

  #advance(): void {
    if (this.#session.closed || this.lost) return;
    for (const user of this.#waiting) {
      if (!this.#hasRoom) return;
      this.#waiting.delete(user);
      user.open(this);
    }
    if (this.#retired && this.#streams === 0) this.#session.close();
  }

  #renew(): void {
    this.#opening.renew();
    this.retire();
  }

  #detach(): void {
    this.#opening.detach();
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    for (const user of waiting) user.fail(notSent());
  }
}

function notSent(): RpcError {
  return new RpcError("unavailable", "the connection closed before the call was sent", { undelivered: true });
}
