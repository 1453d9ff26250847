/** What the HTTP/2 sessions of both sides share. */
import type { Http2Session, SessionOptions } from "node:http2";
import type { Socket } from "node:net";
import { MAX_TIMER_MS } from "../../../async/timers.js";
import { STREAM_WINDOW_BYTES } from "../../../core/limits.js";

/** Node.js credits the connection as bytes arrive, so this window bounds only what is on its way. */
const CONNECTION_WINDOW_BYTES = 8 * 1024 * 1024;
/** Dubbo's idle timeout. */
const SILENT_HEARTBEATS = 3;

export const SESSION_OPTIONS = {
  // The default of 10 MB would refuse every stream while two large messages are being sent.
  maxSessionMemory: 1_000_000,
  maxHeaderListPairs: 1024,
  // Past this length Node.js closes the whole session; attachments and statuses keep well below it.
  maxSendHeaderBlockLength: 256 * 1024,
  settings: { enablePush: false, initialWindowSize: STREAM_WINDOW_BYTES },
} as const satisfies SessionOptions;

export function isGrpc(contentType: string | undefined): boolean {
  return contentType !== undefined && /^application\/grpc(?:$|[+;])/i.test(contentType);
}

/** Widens the session's window, pings a peer that has been silent for a heartbeat, and hangs up after three. */
export function superviseSession(session: Http2Session, socket: Socket, heartbeatMs: number): void {
  session.setLocalWindowSize(CONNECTION_WINDOW_BYTES);
  let bytesRead = socket.bytesRead;
  let silentBeats = 0;
  const heard = (): void => {
    bytesRead = socket.bytesRead;
    silentBeats = 0;
  };
  const beat = (): void => {
    if (socket.bytesRead !== bytesRead) heard();
    // After a GOAWAY Node.js sends no ping, so only TCP can tell a long call from a dead peer.
    else if (session.closed && !session.destroyed) socket.setKeepAlive(true, heartbeatMs);
    else if (++silentBeats >= SILENT_HEARTBEATS)
      socket.destroy(new Error(`silent for ${silentBeats} times heartbeatMs (${heartbeatMs})`));
    else if (!session.destroyed) session.ping((error) => error === null && heard());
  };
  const timer = setInterval(beat, Math.min(heartbeatMs, MAX_TIMER_MS)).unref();
  socket.once("close", () => clearInterval(timer));
  // A TLS alert leaves the socket open, and the session would wait forever to close it politely.
  socket.on("error", () => socket.destroy());
}
