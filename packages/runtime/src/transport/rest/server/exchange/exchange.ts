import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import type { Readable, Writable } from "node:stream";
import type { ReceiveBudget, Source } from "../../../../admission/receive-budget.js";
import type { Peer } from "../../../../core/invoker.js";
import { COUNTED_BYTES } from "../../../../core/limits.js";
import type { Timeout, Timeouts } from "../../../connection/timeouts.js";
import { HttpError } from "../../wire/http-error.js";

export const NO_BODY: Buffer = Buffer.alloc(0);
/** What a chunk costs beside its bytes, of which a caller may send one at a time. */
const CHUNK_BYTES = 256;

/** What the exchanges of one server share. */
export interface ExchangeRules {
  readonly payloadBytes: number;
  readonly receiveBudget: ReceiveBudget;
  readonly transferTimeoutMs: number;
  /** Calls `expire` on an exchange whose peer is too slow. */
  readonly transfers: Timeouts<Exchange>;
  /** Called when the reply is complete or the peer has gone. */
  readonly onClose: (exchange: Exchange) => void;
}

/** One request and its reply, over either version of HTTP. Whenever it waits for the peer, a clock runs. */
export abstract class Exchange {
  abstract readonly method: string;
  abstract readonly url: string;
  abstract readonly headers: IncomingHttpHeaders;
  abstract readonly peer: Peer;
  /** Called if the peer goes before the whole reply has been handed over. */
  onAbort: (() => void) | undefined;
  /** Its place in the server's list of open exchanges; -1 until it is served. */
  slot = -1;
  protected abstract readonly input: Readable;
  protected abstract readonly output: Writable;
  /** The connection, if it carries other requests at the same time. */
  protected sharedConnection: object | undefined;
  readonly #rules: ExchangeRules;
  #transfer: Timeout<Exchange> | undefined;
  /** Ends the read or the write that is waiting for the peer. */
  #interrupt: ((error: HttpError) => void) | undefined;
  #closed = false;
  #started = false;

  constructor(rules: ExchangeRules) {
    this.#rules = rules;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Whether the status and the headers have been sent. */
  get started(): boolean {
    return this.#started;
  }

  /** Whether the reply has left, so that nothing depends on the peer any more. */
  protected abstract get flushed(): boolean;

  protected abstract writeHead(status: number, headers: OutgoingHttpHeaders): void;

  /** Gives up on the peer. */
  abstract destroy(): void;

  readBody(payloadBytes = this.#rules.payloadBytes): Promise<Buffer> {
    const { receiveBudget } = this.#rules;
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let length = 0;
      let refused = false;
      let source: Source | undefined;
      const refuse = (error: Error): void => {
        refused = true;
        if (source !== undefined) receiveBudget.release(source);
        chunks.length = 0;
        reject(error);
      };
      this.#awaitPeer(refuse);
      if (Number(this.headers["content-length"]) > payloadBytes) refuse(tooLarge(payloadBytes));
      // What follows a refusal is read and dropped, since a caller that cannot finish may never see the reply.
      this.input.on("data", (chunk: Buffer) => {
        if (refused) return;
        length += chunk.length;
        if (length > payloadBytes) return refuse(tooLarge(payloadBytes));
        const heldBytes = length + CHUNK_BYTES * chunks.push(chunk);
        if (heldBytes < COUNTED_BYTES) return;
        source ??= { shared: this.sharedConnection, stream: this.input, refuse };
        receiveBudget.hold(source, heldBytes, true);
      });
      this.input.on("end", () => {
        if (refused) return;
        if (source !== undefined) receiveBudget.release(source);
        this.#stopClock();
        resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks, length));
      });
    });
  }

  /** Hands over a body as it arrives, with no clock: a stream may be silent for long. The result can pause it. */
  readChunks(onChunk: (chunk: Buffer) => void, onEnd: () => void): Pick<Source, "shared" | "stream"> {
    if (this.input.readableEnded) process.nextTick(onEnd);
    else this.input.on("data", onChunk).on("end", onEnd);
    return { shared: this.sharedConnection, stream: this.input };
  }

  /** Sends a whole reply. It adds the length to `headers`. */
  send(status: number, headers: OutgoingHttpHeaders, body: string | Uint8Array = ""): void {
    const bodiless = status === 204 || status === 304;
    // Given a string, Node.js would send the headers in UTF-8 too, where they must be Latin-1.
    const bytes = bodiless ? NO_BODY : typeof body === "string" ? Buffer.from(body) : body;
    if (!bodiless) headers["content-length"] = bytes.length;
    this.start(status, headers);
    this.finish(bytes);
  }

  /** Ends a reply that was given whole. */
  protected finish(body: Uint8Array): void {
    this.end(body);
  }

  start(status: number, headers: OutgoingHttpHeaders): void {
    if (!this.#closed) this.writeHead(status, headers);
    this.#started = true;
  }

  /** Sends the status and the headers now, where they would wait for the body. */
  flushHead(): void {}

  /** Resolves when the peer is ready for more, or has gone. */
  async write(part: string | Uint8Array): Promise<void> {
    if (this.#closed || this.output.write(typeof part === "string" ? Buffer.from(part) : part)) return;
    await new Promise<unknown>((resolve) => {
      this.#awaitPeer(resolve);
      this.output.once("drain", resolve);
    });
    this.#stopClock();
  }

  end(body: string | Uint8Array = ""): void {
    if (this.#closed) return;
    this.onAbort = undefined;
    if (!this.output.writableEnded) this.output.end(body.length === 0 || this.method === "HEAD" ? undefined : body);
    // A read or a write that is still waiting must hear of the close.
    if (!this.flushed) this.#awaitPeer(this.#interrupt);
  }

  expire(): void {
    if (this.#started) this.destroy();
    else
      this.#interrupt?.(
        new HttpError(408, `The body did not arrive within http.transferTimeoutMs (${this.#rules.transferTimeoutMs})`),
      );
  }

  /** To be called when the reply is complete or the connection has closed. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#interrupt?.(new HttpError(499, "The caller has gone"));
    this.#stopClock();
    this.onAbort?.();
    this.#rules.onClose(this);
  }

  #awaitPeer(interrupt: ((error: HttpError) => void) | undefined): void {
    this.#stopClock();
    this.#interrupt = interrupt;
    if (this.#closed) interrupt?.(new HttpError(499, "The caller has gone"));
    else this.#transfer = this.#rules.transfers.start(this, this.#rules.transferTimeoutMs);
  }

  #stopClock(): void {
    if (this.#transfer !== undefined) this.#rules.transfers.cancel(this.#transfer);
    this.#transfer = undefined;
    this.#interrupt = undefined;
  }
}

function tooLarge(payloadBytes: number): HttpError {
  return new HttpError(413, `The body is larger than limits.payloadBytes (${payloadBytes})`);
}
