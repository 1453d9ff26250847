import { MAX_TIMER_MS } from "../async/timers.js";
import {
  type Attachments,
  type CallOptions,
  COMPRESSIONS,
  type Compression,
  type Context,
  type Peer,
} from "../core/invoker.js";
import { RpcError } from "../core/rpc-error.js";
import { hideHopCredentials } from "../secrets/hop-credentials.js";

/** What comes before a call's responses, in a protocol that has such a thing. */
export interface ResponseHead {
  /** Whether it is too late to change it. */
  readonly settled: boolean;
  sendHeaders(headers: Readonly<Attachments>): void;
  setCompression(compression: Compression): void;
}

/** A served call's Context. Its controller and timer exist only once someone asks for `signal`. */
export class CallContext implements Context {
  readonly attachments: Readonly<Attachments>;
  readonly responseAttachments: Attachments = {};
  readonly deadline: number | undefined;
  readonly peer: Peer;
  readonly #received: Readonly<Attachments>;
  readonly #head: ResponseHead | undefined;
  #controller: AbortController | undefined;
  #timer: NodeJS.Timeout | undefined;
  #abortReason: RpcError | undefined;
  #ended = false;
  #handled = false;
  #onEnd: (() => void)[] | undefined;

  constructor(attachments: Readonly<Attachments>, peer: Peer, timeoutMs: number | undefined, head?: ResponseHead) {
    this.#head = head;
    this.#received = attachments;
    this.attachments = hideHopCredentials(attachments);
    this.peer = peer;
    this.deadline =
      timeoutMs === undefined || timeoutMs === Number.POSITIVE_INFINITY ? undefined : Date.now() + timeoutMs;
  }

  /** The attachments for the invocation: a filter that copies them must not lose the credentials. */
  get received(): Readonly<Attachments> {
    return this.#received;
  }

  get lifetime(): Pick<CallOptions, "signal" | "deadline"> {
    return { signal: this.signal, deadline: this.deadline };
  }

  get sendHeaders(): (headers: Readonly<Attachments>) => void {
    return (headers) => {
      if (this.#head === undefined) Object.assign(this.responseAttachments, headers);
      else this.#openHead("sendHeaders")?.sendHeaders(headers);
    };
  }

  get setCompression(): (compression: Compression) => void {
    return (compression) => {
      if (!COMPRESSIONS.includes(compression)) {
        throw new TypeError(`setCompression: expected one of ${COMPRESSIONS.join(", ")}, got ${String(compression)}`);
      }
      this.#openHead("setCompression")?.setCompression(compression);
    };
  }

  get signal(): AbortSignal {
    if (this.#controller === undefined) {
      this.#controller = new AbortController();
      if (this.#abortReason !== undefined) this.#controller.abort(this.#abortReason);
      else if (this.deadline !== undefined && !this.#ended) this.#abortAt(this.deadline);
    }
    return this.#controller.signal;
  }

  /** As the signal's method of that name, without making a signal. */
  throwIfAborted(): void {
    if (this.#abortReason !== undefined) throw this.#abortReason;
  }

  /** Whether the call has reached its handler. */
  get handled(): boolean {
    return this.#handled;
  }

  markHandled(): void {
    this.#handled = true;
  }

  /** Calls `listener` when the call has been answered or aborted, which may be at once. */
  onEnd(listener: () => void): void {
    if (this.#ended) listener();
    else this.#onEnd = [...(this.#onEnd ?? []), listener];
  }

  /** Tells the implementation that nobody waits for its answer. */
  abort(reason: RpcError): void {
    if (this.#ended) return;
    this.end();
    this.#abortReason = reason;
    this.#controller?.abort(reason);
  }

  /** Marks the call as answered: its signal will never abort. */
  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    if (this.#onEnd !== undefined) for (const listener of this.#onEnd) listener();
  }

  /** A handler cannot know that its caller has just gone, so that is no fault of its own. */
  #openHead(name: string): ResponseHead | undefined {
    if (this.#ended) return undefined;
    if (this.#head?.settled) throw new Error(`${name}: the response's headers have been sent already`);
    return this.#head;
  }

  #abortAt(deadline: number): void {
    const expire = (): void => this.abort(new RpcError("deadline_exceeded", "the caller's deadline has passed"));
    const remainingMs = deadline - Date.now();
    if (remainingMs <= 0) expire();
    else if (remainingMs <= MAX_TIMER_MS) this.#timer = setTimeout(expire, remainingMs);
    // A caller in this process has no socket to keep it alive while it waits.
    if (this.peer.protocol !== "local") this.#timer?.unref();
  }
}
