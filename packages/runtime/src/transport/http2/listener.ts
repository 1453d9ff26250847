import { ByteLog } from "./byte-log.js";
import type { IncomingHeaders } from "./headers.js";

/** Hears of one stream. Its methods must not throw, and may be called from within the stream's own. */
export interface StreamListener {
  /** A client's only: the response has begun. */
  onResponse?(headers: IncomingHeaders): void;
  /** The chunk may be kept, but can be part of a much larger buffer. */
  onData(chunk: Buffer): void;
  /** The peer has sent everything. A stream that is cut short never gets this. */
  onEnd(trailers: IncomingHeaders | undefined): void;
  /** Data had to wait, and now none does. */
  onDrain(): void;
  /** Comes once, and last. The code is NO_ERROR if both sides ended the stream, and CANCEL if the connection was lost. */
  onClose(code: number): void;
}

/** Stands in for a listener that is not there yet. The stream gives no more window meanwhile. */
export class EarlyEvents implements StreamListener {
  readonly #data = new ByteLog();
  #end: { readonly trailers: IncomingHeaders | undefined } | undefined;
  #code: number | undefined;

  onData(chunk: Buffer): void {
    this.#data.append(chunk);
  }

  onEnd(trailers: IncomingHeaders | undefined): void {
    this.#end = { trailers };
  }

  onDrain(): void {}

  onClose(code: number): void {
    this.#code = code;
  }

  replay(listener: StreamListener): void {
    if (this.#data.length > 0) listener.onData(this.#data.bytes);
    if (this.#end !== undefined) listener.onEnd(this.#end.trailers);
    if (this.#code !== undefined) listener.onClose(this.#code);
  }
}
