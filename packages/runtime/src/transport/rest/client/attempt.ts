import type { IncomingMessage } from "node:http";
import { onAbort } from "../../../async/on-abort.js";
import { MAX_TIMER_MS } from "../../../async/timers.js";
import type { Attachments, Result } from "../../../core/invoker.js";
import type { Limits } from "../../../core/limits.js";
import { abortError, RpcError } from "../../../core/rpc-error.js";
import { isError } from "../../../v8/realms.js";
import { attachmentsOf } from "../wire/attachment-headers.js";
import { RETRY_PUSHBACK } from "../wire/http-error.js";
import type { Caller } from "./caller.js";
import { type Sending, unreachable } from "./connections.js";
import { failureOf, readBody, readEvents, readResult } from "./read-reply.js";

/** Headers that any HTTP reply may have, which are no attachments. */
const PLAIN_HEADERS = ["date", "server", "vary", "cache-control", "alt-svc", "x-content-type-options"];

/** One request in flight: what ends it early, and what its reply means. */
export class Attempt {
  readonly #sending: Sending;
  readonly #limits: Limits;
  /** Rejects when the attempt is ended early, even while its request still waits for a connection. */
  readonly #failed: Promise<never>;
  readonly #release: () => void;
  #reject: (error: RpcError) => void = () => {};
  #failure: RpcError | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** `onEnd` may be called more than once. */
  constructor(sending: Sending, limits: Limits, timeoutMs: number, signal: AbortSignal | undefined, onEnd: () => void) {
    this.#sending = sending;
    this.#limits = limits;
    this.#failed = new Promise((_resolve, reject) => {
      this.#reject = reject;
    });
    const expire = (): void => this.fail(new RpcError("deadline_exceeded", `no reply within ${timeoutMs} ms`));
    if (timeoutMs <= MAX_TIMER_MS) this.#timer = setTimeout(expire, timeoutMs);
    const stopListening = signal && onAbort(signal, () => this.fail(abortError(signal)));
    this.#release = () => {
      clearTimeout(this.#timer);
      stopListening?.();
      onEnd();
    };
  }

  fail(error: RpcError): void {
    this.#failure ??= error;
    this.#reject(error);
    // Given the error, Node.js may emit it on a socket that no longer has a listener.
    this.#sending.request.destroy();
    this.#release();
  }

  async unary(caller: Caller): Promise<Result> {
    try {
      const response = await Promise.race([this.#sending.reply, this.#failed]);
      const body = await readBody(response, this.#limits);
      if (this.#failure !== undefined) throw this.#failure;
      if (!succeeded(response)) return failed(response, body);
      const value = await readResult(body, response.headers["content-type"], caller, this.#limits);
      return { value, exception: undefined, attachments: replyAttachments(response) };
    } catch (error) {
      throw this.#explain(error);
    } finally {
      this.#release();
    }
  }

  /** `type` is that of each message. Unless the timeout `coversAll`, it bounds only the sending of the request. */
  async stream(caller: Caller, type: string, coversAll: boolean): Promise<Result> {
    if (!coversAll) this.#sending.request.once("finish", () => clearTimeout(this.#timer));
    let response: IncomingMessage;
    try {
      response = await Promise.race([this.#sending.reply, this.#failed]);
    } catch (error) {
      this.#release();
      throw error;
    }
    if (!succeeded(response)) return this.unary(caller);
    response.on("close", this.#release);
    const events = readEvents(response, type, caller, this.#limits);
    let left = false;
    const value: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => value,
      next: async () => {
        try {
          const step = await events.next();
          // Node.js drops what a destroyed request had buffered, which can look like the stream's end.
          if (this.#failure !== undefined) throw this.#failure;
          return step;
        } catch (error) {
          if (left) return { done: true, value: undefined };
          throw this.#explain(error);
        }
      },
      // A generator's own `return` would wait for the event that is being read.
      return: async () => {
        left = true;
        response.destroy();
        return { done: true, value: undefined };
      },
    };
    return { value, exception: undefined, attachments: replyAttachments(response) };
  }

  #explain(error: unknown): RpcError {
    if (this.#failure !== undefined || error instanceof RpcError) return this.#failure ?? (error as RpcError);
    const isSocketError = isError(error) && "code" in error;
    return isSocketError
      ? unreachable(error, false)
      : new RpcError("internal", `the reply cannot be read: ${error}`, { cause: error });
  }
}

function succeeded({ statusCode = 0 }: IncomingMessage): boolean {
  return statusCode >= 200 && statusCode < 300;
}

/** A 500 is how REST reports that the implementation threw. */
function failed(response: IncomingMessage, body: Buffer): Result {
  const error = failureOf(response.statusCode ?? 0, body.toString(), response.headers[RETRY_PUSHBACK] === "-1");
  if (response.statusCode !== 500) throw error;
  return { value: undefined, exception: error, attachments: replyAttachments(response) };
}

function replyAttachments({ headers }: IncomingMessage): Attachments {
  const attachments = attachmentsOf(headers);
  for (const name of PLAIN_HEADERS) delete attachments[name];
  return attachments;
}
