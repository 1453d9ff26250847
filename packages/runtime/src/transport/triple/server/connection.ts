import type { Socket } from "node:net";
import { deferred } from "../../../async/deferred.js";
import { finishesWithin, LINGER_MS } from "../../../async/timers.js";
import type { IncomingHeaders } from "../../http2/headers.js";
import { Http2Server, type ServerListener, type ServerOptions } from "../../http2/server.js";

/** A Java consumer that has started no call for this long has probably moved on. */
const JAVA_QUIET_MS = 250;
/** Java may hold back a registry's news for five seconds, and goes on calling until then. */
const JAVA_PATIENCE_MS = 6000;

/** One caller's HTTP/2 connection, and the way that it is drained. */
export class ServerConnection {
  readonly http2: Http2Server;
  readonly closed: Promise<void>;
  /** Whether new calls are turned away. */
  refusing = false;
  /** Java Dubbo closes its connection on GOAWAY, and so fails its own calls in flight. */
  callerIsJava = false;
  readonly #ended: Promise<void>;
  #allStreams = 0;

  constructor(socket: Socket, options: ServerOptions, listener: ServerListener) {
    const ended = deferred<void>();
    this.#ended = ended.promise;
    this.closed = new Promise((resolve) => socket.once("close", () => resolve()));
    this.http2 = new Http2Server(socket, options, {
      onStream: (stream, headers) => {
        this.#allStreams++;
        this.callerIsJava ||= isFromJava(headers);
        listener.onStream(stream, headers);
      },
      onEnded(failure) {
        ended.resolve();
        listener.onEnded(failure);
      },
    });
  }

  /** Sends GOAWAY, and resolves when no call is in flight. */
  async drain(): Promise<void> {
    if (this.callerIsJava) await this.#awaitLull();
    this.refusing = true;
    this.http2.close();
    await this.#ended;
    // The caller's hanging up shows that it has its last answers.
    await finishesWithin(this.closed, LINGER_MS);
  }

  /** A connection that came during the drain has had no GOAWAY, which tells its caller that its calls did not run. */
  endIfIdle(): boolean {
    if (this.http2.closing || this.http2.openStreams > 0) return false;
    this.http2.close();
    return true;
  }

  async #awaitLull(): Promise<void> {
    const refuseAt = performance.now() + JAVA_PATIENCE_MS;
    for (;;) {
      const before = this.#allStreams;
      if (await finishesWithin(this.closed, JAVA_QUIET_MS)) return;
      this.refusing = performance.now() >= refuseAt;
      if (this.http2.openStreams === 0 && (this.refusing || this.#allStreams === before)) return;
    }
  }
}

/** Java passes a call's other headers on to the calls that it makes, so no marker of ours would do. */
function isFromJava(headers: IncomingHeaders): boolean {
  return "tri-consumer-appname" in headers && !headers["grpc-accept-encoding"]?.includes("identity");
}
