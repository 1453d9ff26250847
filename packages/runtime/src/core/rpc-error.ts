import { hasBrand, inheritsFrom } from "../v8/copies.js";
import { isError } from "../v8/realms.js";

const BRAND = Symbol.for("dubbo-ts.RpcError");

/** Every {@link RpcError} code. They are gRPC's: a code's status number is its index plus one. */
export const RPC_ERROR_CODES = [
  "canceled",
  "unknown",
  "invalid_argument",
  "deadline_exceeded",
  "not_found",
  "already_exists",
  "permission_denied",
  "resource_exhausted",
  "failed_precondition",
  "aborted",
  "out_of_range",
  "unimplemented",
  "internal",
  "unavailable",
  "data_loss",
  "unauthenticated",
] as const;

export type RpcErrorCode = (typeof RPC_ERROR_CODES)[number];

/** One entry of a gRPC status's details: a `google.protobuf.Any`. */
export interface RpcErrorDetail {
  readonly typeUrl: string;
  readonly value: Uint8Array;
}

export interface RpcErrorOptions {
  readonly cause?: unknown;
  readonly details?: readonly RpcErrorDetail[] | undefined;
  /** Default: true for `unavailable` and `deadline_exceeded`. */
  readonly retryable?: boolean | undefined;
  /** Default false. */
  readonly undelivered?: boolean | undefined;
  readonly peerMessage?: string | undefined;
}

/** A failure of the framework, or a status that a Triple provider chose to send. */
export class RpcError extends Error {
  readonly code: RpcErrorCode;
  readonly details: readonly RpcErrorDetail[];
  /** Whether another attempt could succeed. It does not say that the first one never ran. */
  readonly retryable: boolean;
  /** The call is known not to have reached an implementation, so sending it elsewhere is no retry. */
  readonly undelivered: boolean;
  /**
   * The text of the status that a Triple provider sent, exactly; `message` may add to it, and masks secrets. It is
   * not enumerable, so that loggers leave it out.
   */
  declare readonly peerMessage?: string;

  constructor(code: RpcErrorCode, message: string, options: RpcErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.details = options.details ?? [];
    this.retryable = options.retryable ?? (code === "unavailable" || code === "deadline_exceeded");
    this.undelivered = options.undelivered ?? false;
    if (options.peerMessage !== undefined) Object.defineProperty(this, "peerMessage", { value: options.peerMessage });
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /** @internal Holds for the errors of another copy of this package too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method
    return this === RpcError ? hasBrand(value, BRAND) : inheritsFrom(value, this);
  }

  override get name(): string {
    return "RpcError";
  }
}

/** The text of anything thrown. */
export function messageOf(thrown: unknown): string {
  try {
    return String(isError(thrown) ? thrown.message : thrown);
  } catch {
    return "a value that cannot be printed";
  }
}

/** Turns anything thrown into an RpcError; `code` is for values that are not one already. */
export function toRpcError(thrown: unknown, code: RpcErrorCode): RpcError {
  return thrown instanceof RpcError ? thrown : new RpcError(code, messageOf(thrown), { cause: thrown });
}

/** The failure of a call whose signal has aborted. */
export function abortError(signal: AbortSignal): RpcError {
  const cause: unknown = signal.reason;
  const timedOut = isError(cause) && cause.name === "TimeoutError";
  return new RpcError(timedOut ? "deadline_exceeded" : "canceled", `aborted: ${messageOf(cause)}`, {
    cause,
    retryable: false,
  });
}
