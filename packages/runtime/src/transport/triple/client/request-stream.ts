import { ByteLog } from "../../http2/byte-log.js";
import type { Http2Stream } from "../../http2/stream.js";
import type { MessageSink } from "../wire/message-writer.js";

/** Before it has heard from the provider, a stream seldom gets further than its first window. */
const REPLAY_BYTES = 256 * 1024;

/** A call's stream of requests. It keeps the first ones, so that they can go out again if the provider refuses them. */
export class RequestStream implements MessageSink {
  #stream: Http2Stream;
  #sent: ByteLog | undefined = new ByteLog();
  #ended = false;

  constructor(stream: Http2Stream) {
    this.#stream = stream;
  }

  get replayable(): boolean {
    return this.#sent !== undefined;
  }

  /** Between two streams it is endless, which makes the producer wait. */
  get unsentBytes(): number {
    return this.#stream.closed ? Number.POSITIVE_INFINITY : this.#stream.unsentBytes;
  }

  write(framed: Buffer): void {
    if (this.#sent !== undefined && this.#sent.length > REPLAY_BYTES && !this.#stream.closed) this.commit();
    this.#sent?.append(framed);
    this.#stream.write(framed);
  }

  end(): void {
    this.#ended = true;
    this.#stream.end();
  }

  /** The requests will not be sent again. */
  commit(): void {
    this.#sent = undefined;
  }

  /** It must be `replayable`. */
  moveTo(stream: Http2Stream): void {
    this.#stream = stream;
    stream.write((this.#sent as ByteLog).bytes);
    if (this.#ended) stream.end();
  }
}
