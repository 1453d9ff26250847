/** Bounds on what a peer can make this process do. */
export interface Limits {
  /** The largest message, sent or received, after inflating. Dubbo's `payload`. Default 8 MiB. */
  readonly payloadBytes: number;
  /** A lower bound than `payloadBytes` for the messages that Triple, gRPC-Web and Connect receive. */
  readonly receiveMessageBytes?: number | undefined;
  /** The same for the messages that they send. */
  readonly sendMessageBytes?: number | undefined;
  /** All requests that the server has begun to receive and not yet decoded; more are refused. Default 512 MiB. */
  readonly incomingBytes: number;
  /** How deeply objects, lists and maps may nest in one value. Default 256. */
  readonly nestingDepth: number;
  /** Unary calls that this app's implementations may be running at once; more are refused. Default 10,000. */
  readonly concurrentCalls: number;
  /** Streams that they may be running at once, beside those calls; more are refused. Default: `concurrentCalls`. */
  readonly concurrentStreams?: number | undefined;
  /** How long a call may queue behind a busy event loop before it is refused. Default: the caller's timeout. */
  readonly queueDelayMs: number;
  /** Calls that may wait for one provider to connect or to read; more are refused. Default 100,000. */
  readonly queuedCalls: number;
  /** Connections that the server keeps open; more are closed at once. Default 10,000. */
  readonly connections: number;
}

export const DEFAULT_LIMITS: Limits = {
  payloadBytes: 8 * 1024 * 1024,
  incomingBytes: 512 * 1024 * 1024,
  nestingDepth: 256,
  concurrentCalls: 10_000,
  queueDelayMs: Number.POSITIVE_INFINITY,
  queuedCalls: 100_000,
  connections: 10_000,
};

/** A request smaller than this costs about as much as the stream or the socket that it comes on, and does not count for `incomingBytes`. */
export const COUNTED_BYTES = 16 * 1024;
/** What an HTTP/2 caller may still send on a stream that has paused. */
export const STREAM_WINDOW_BYTES = 256 * 1024;
