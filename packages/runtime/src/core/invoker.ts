import type { HttpContext } from "./http-route.js";
import type { Limits } from "./limits.js";
import type { Method, Service } from "./service.js";

/** Key-value pairs that travel beside a call. Bytes need Triple or a Dubbo 2.7 peer or later. */
export type Attachments = Record<string, string | Uint8Array>;

/** How Triple messages are sent. `identity` is as they are. */
export type Compression = "gzip" | "deflate" | "identity";

export const COMPRESSIONS: readonly Compression[] = ["gzip", "deflate", "identity"];

/** What a caller may pass after a method's arguments. */
export interface CallOptions {
  /** For each attempt. Outranks every other timeout setting. With `Infinity` there is no deadline. */
  readonly timeoutMs?: number | undefined;
  /** Attempts after the first. Outranks every other `retries` setting. */
  readonly retries?: number | undefined;
  /** When to give up, on the scale of `Date.now()`. It shortens each attempt's timeout, and ends the retries. */
  readonly deadline?: number | undefined;
  /** Ends the call, with all its attempts. */
  readonly signal?: AbortSignal | undefined;
  readonly attachments?: Readonly<Attachments> | undefined;
  /** Receives the provider's attachments: before the call settles, or when a stream ends. */
  readonly onAttachments?: ((attachments: Readonly<Attachments>) => void) | undefined;
  /** Triple only. Receives the attachments that the provider sends first, as soon as an attempt has them. */
  readonly onHeaders?: ((headers: Readonly<Attachments>) => void) | undefined;
  /** Triple only. Receives the attachments that come with an attempt's status, whatever that is. */
  readonly onTrailers?: ((trailers: Readonly<Attachments>) => void) | undefined;
  /** Triple only. How this call's requests are sent. Default: the app's `compression`. */
  readonly compression?: Compression | undefined;
}

/** The other end of a call that is being served. */
export interface Peer {
  readonly host: string;
  readonly port: number;
  readonly protocol: "dubbo" | "tri" | "http" | "local";
}

/** What a server method receives after its arguments. */
export interface Context {
  /** The call's token, Basic credentials and signature can be read by name, but are left out of copies and calls. */
  readonly attachments: Readonly<Attachments>;
  /** Sent to the caller with the result. */
  readonly responseAttachments: Attachments;
  /** Aborts when the caller has gone or the deadline has passed. */
  readonly signal: AbortSignal;
  /** When the caller stops waiting, on the scale of `Date.now()`; undefined if it did not say. */
  readonly deadline: number | undefined;
  /**
   * The signal and the deadline alone, as options for the calls that the handler makes:
   * `users.find(id, context.lifetime)`. Every served call has it; a context that a test builds may leave it out.
   */
  readonly lifetime?: Pick<CallOptions, "signal" | "deadline">;
  /**
   * Sends attachments ahead of the responses: once, and before the first. A protocol without headers sends them with
   * the result. Every served call has it; a context that a test builds may leave it out.
   */
  readonly sendHeaders?: (headers: Readonly<Attachments>) => void;
  /** Outranks the app's `compression` for this call's responses. It must come before the headers. Present as above. */
  readonly setCompression?: (compression: Compression) => void;
  readonly peer: Peer;
  /** Present if the call came as plain HTTP. */
  readonly http?: HttpContext;
}

/** One call. It is a plain object: a filter that changes it passes on a copy. */
export interface Invocation {
  readonly service: Service;
  readonly method: Method;
  /** One value for each parameter. A stream of requests is a single async iterable. */
  readonly args: readonly unknown[];
  readonly attachments: Readonly<Attachments>;
  /** What the caller passed; empty on the provider's side. */
  readonly options: CallOptions;
  /** Present on the provider's side only. */
  readonly context: Context | undefined;
}

/** What the implementation returned or threw. */
export interface Result {
  /** A stream of responses is an async iterable, which throws if the stream fails. */
  readonly value: unknown;
  /** Set if the implementation threw. Such a call has been answered, and is never retried. */
  readonly exception: Error | undefined;
  /** For a stream of responses, complete once the stream has ended. */
  readonly attachments: Attachments;
}

/**
 * Runs calls. A filter, a cluster, a connection and an implementation are each an Invoker.
 * `invoke` never throws: it rejects, with an `RpcError`, when the framework fails.
 */
export interface Invoker {
  invoke(invocation: Invocation): Promise<Result>;
}

/** What `genericService` makes. It brings its own translation, so that other apps load none of that code. */
export interface UntypedService<Client = unknown, Server = unknown> extends Service<Client, Server> {
  /** Wraps a consumer's invoker, outside the filters. */
  translate(next: Invoker, limits: Limits): Invoker;
}

export function isUntyped(service: Service): service is UntypedService {
  return service.generic === true;
}

export const NO_OPTIONS: CallOptions = Object.freeze({});
export const NO_ATTACHMENTS: Readonly<Attachments> = Object.freeze({});
