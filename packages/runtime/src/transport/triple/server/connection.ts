import {
  type IncomingHttpHeaders,
  performServerHandshake,
  type ServerHttp2Session,
  type ServerHttp2Stream,
} from "node:http2";
import type { Socket } from "node:net";
import { InFlight } from "../../../async/in-flight.js";
import { finishesWithin, LINGER_MS } from "../../../async/timers.js";
import { SESSION_OPTIONS, superviseSession } from "../wire/session.js";

/** A Java consumer that has started no call for this long has probably moved on. */
const JAVA_QUIET_MS = 250;
/** Java may hold back a registry's news for five seconds, and goes on calling until then. */
const JAVA_PATIENCE_MS = 6000;

/** One caller's HTTP/2 session, and the way that it is drained. */
export class ServerConnection {
  readonly session: ServerHttp2Session;
  readonly closed: Promise<void>;
  /** Whether new calls are turned away. */
  refusing = false;
  /** Java Dubbo closes its connection on GOAWAY, and so fails its own calls in flight. */
  callerIsJava = false;
  readonly #streams = new InFlight();
  #allStreams = 0;

  constructor(socket: Socket, maxConcurrentStreams: number, heartbeatMs: number) {
    // Node.js notices that a peer has gone only when the socket closes, which a half-open one never does.
    socket.allowHalfOpen = false;
    const settings = { ...SESSION_OPTIONS.settings, maxConcurrentStreams };
    this.session = performServerHandshake(socket, { ...SESSION_OPTIONS, settings });
    this.closed = new Promise((resolve) => socket.once("close", () => resolve()));
    superviseSession(this.session, socket, heartbeatMs);
  }

  /** Counts a stream as in flight until it closes. */
  track(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): void {
    // Java passes a call's other headers on to the calls that it makes, so no marker of ours would do.
    this.callerIsJava ||= "tri-consumer-appname" in headers && !headers["grpc-accept-encoding"]?.includes("identity");
    this.#allStreams++;
    this.#streams.enter();
    stream.on("close", this.#onStreamClose);
  }

  /** Sends GOAWAY, and resolves when no call is in flight. */
  async drain(): Promise<void> {
    if (this.callerIsJava) await this.#awaitLull();
    this.refusing = true;
    this.session.close();
    await this.#streams.idle();
    // The caller's hanging up shows that it has its last answers.
    await finishesWithin(this.closed, LINGER_MS);
  }

  /** A connection that came during the drain has had no GOAWAY, which tells its caller that its calls did not run. */
  endIfIdle(): boolean {
    if (this.session.closed || this.#streams.count > 0) return false;
    this.session.close();
    return true;
  }

  async #awaitLull(): Promise<void> {
    const refuseAt = performance.now() + JAVA_PATIENCE_MS;
    for (;;) {
      const before = this.#allStreams;
      if (await finishesWithin(this.closed, JAVA_QUIET_MS)) return;
      this.refusing = performance.now() >= refuseAt;
      if (this.#streams.count === 0 && (this.refusing || this.#allStreams === before)) return;
    }
  }

  readonly #onStreamClose = (): void => this.#streams.leave();
}
