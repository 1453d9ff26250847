import { Duplex } from "node:stream";
import { ByteLog } from "../../../http2/byte-log.js";
import type { StreamListener } from "../../../http2/listener.js";
import type { Http2Stream } from "../../../http2/stream.js";

/** The two bodies of an HTTP/2 stream, in the form that HTTP/1.1 has them. A reset closes it without an `end`. */
export class Http2Body extends Duplex implements StreamListener {
  readonly #stream: Http2Stream;
  /** What has come since the reader's buffer filled. */
  #overflow: ByteLog | undefined;
  #written: (() => void) | undefined;

  constructor(stream: Http2Stream) {
    super({ autoDestroy: false });
    this.#stream = stream;
    stream.listen(this);
  }

  onData(chunk: Buffer): void {
    if (this.#overflow !== undefined) this.#overflow.append(chunk);
    // A short chunk must not keep all that the socket read with it.
    else if (!this.push(chunk.length < Buffer.poolSize / 2 ? Buffer.from(chunk) : chunk)) {
      this.#overflow = new ByteLog();
      this.#stream.pause();
    }
  }

  onEnd(): void {
    this._read();
    this.push(null);
  }

  onDrain(): void {
    const written = this.#written;
    this.#written = undefined;
    written?.();
  }

  onClose(): void {
    this.destroy();
  }

  override _read(): void {
    const overflow = this.#overflow;
    this.#overflow = undefined;
    this.#stream.resume();
    if (overflow !== undefined && overflow.length > 0) this.push(overflow.bytes);
  }

  override _write(chunk: Buffer, _encoding: string, written: () => void): void {
    this.#stream.write(chunk);
    if (this.#stream.unsentBytes > 0 || this.#stream.ending) this.#written = written;
    else written();
  }

  override _final(done: () => void): void {
    this.#stream.end();
    done();
  }
}
