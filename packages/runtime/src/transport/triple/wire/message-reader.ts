import type { Source } from "../../../admission/receive-budget.js";
import { COUNTED_BYTES } from "../../../core/limits.js";
import { RpcError } from "../../../core/rpc-error.js";
import type { InPlaceDecoder } from "../codec/method-codec.js";
import { Deframer } from "./framing.js";
import type { SizeLimit } from "./size-limit.js";

/** With this much waiting to be read, the stream pauses, and HTTP/2's flow control stops the sender. */
const HIGH_WATER_BYTES = 64 * 1024;

export interface BufferWatcher {
  /** Told whenever a reader holds much, and with 0 once it no longer does. `arriving` means that a message is half here. */
  onBuffered(bytes: number, arriving: boolean): void;
}

/**
 * The messages that arrive on one HTTP/2 stream, taken no faster than they are asked for. The call
 * that owns the reader tells it how the stream ended, since only the call can tell.
 */
export class MessageReader {
  /** Whether any byte has come. */
  begun = false;
  readonly #deframer: Deframer;
  readonly #watcher: BufferWatcher | undefined;
  #reportedBytes = 0;
  #stream: Source["stream"] | undefined;
  #single = false;
  #ended = false;
  #failure: Error | undefined;
  #changed: Promise<void> | undefined;
  #wake: (() => void) | undefined;

  constructor(limit: SizeLimit, watcher?: BufferWatcher) {
    this.#deframer = new Deframer(limit);
    this.#watcher = watcher;
  }

  /** Undefined if `take` or `peek` can be called now. Otherwise ask again once it has resolved. */
  pending(): Promise<void> | undefined {
    if (this.#deframer.ready) return this.#deframer.inflate();
    return this.#ended ? undefined : this.#changes();
  }

  get bufferedBytes(): number {
    return this.#deframer.bufferedBytes;
  }

  /** Names the stream whose chunks will be pushed, and which is paused while they are not asked for. */
  attach(stream: Source["stream"], encoding = "identity"): void {
    this.#stream = stream;
    this.#deframer.encoding = encoding;
  }

  /** No more bytes will come. `failure` is thrown after the messages that are already here. */
  end(failure?: Error): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#failure = failure;
    this.wake();
  }

  /** Drops the messages that are here, and any that follow. */
  abort(failure: Error): void {
    this.#deframer.clear();
    this.#ended = true;
    this.#failure = failure;
    this.#report(false);
    this.#stream?.resume();
    this.wake();
  }

  #changes(): Promise<void> {
    this.#stream?.resume();
    this.#changed ??= new Promise((resolve) => {
      this.#wake = resolve;
    });
    return this.#changed;
  }

  /** Ends the wait for more bytes. */
  wake(): void {
    const wake = this.#wake;
    this.#wake = undefined;
    this.#changed = undefined;
    wake?.();
  }

  /** The next message, or undefined after the last. */
  take(): Buffer | undefined {
    if (!this.#deframer.ready) return this.#conclude();
    const message = this.#deframer.next();
    this.#report(false);
    return message;
  }

  /** Undefined unless a whole message is here that is not compressed. One that `decoder` throws at stays here. */
  takeInPlace(decoder: InPlaceDecoder): IteratorYieldResult<unknown> | undefined {
    if (!this.#deframer.plain) return undefined;
    const value = this.#deframer.nextInPlace(decoder);
    this.#report(false);
    return { done: false, value };
  }

  peek(): Buffer | undefined {
    return this.#deframer.ready ? this.#deframer.peek() : this.#conclude();
  }

  /** Waits for the end of a stream that must hold one message, which stays compressed until `pending` is asked. */
  awaitSingle(): Promise<void> | undefined {
    this.#single = true;
    return this.#ended || this.#deframer.overfull ? undefined : this.#changes();
  }

  takeSingle(): Buffer {
    const message = this.take();
    if (message === undefined) throw new RpcError("internal", "expected one message, but the stream had none");
    if (this.bufferedBytes > 0) throw new RpcError("internal", "expected one message, but the stream had more");
    this.#conclude();
    return message;
  }

  #conclude(): undefined {
    if (this.#failure !== undefined) throw this.#failure;
    if (this.bufferedBytes > 0) throw new RpcError("internal", "the stream ended in the middle of a message");
    return undefined;
  }

  push(chunk: Buffer): void {
    if (this.#ended) return;
    this.begun ||= chunk.length > 0;
    this.#deframer.push(chunk);
    this.#report(true);
    if (this.#single ? !this.#deframer.overfull : !this.#deframer.ready) return;
    if (this.bufferedBytes >= HIGH_WATER_BYTES) this.#stream?.pause();
    this.wake();
  }

  #report(pushed: boolean): void {
    const bytes = this.bufferedBytes < COUNTED_BYTES ? 0 : this.bufferedBytes;
    if (bytes === this.#reportedBytes) return;
    this.#reportedBytes = bytes;
    this.#watcher?.onBuffered(bytes, pushed && !this.#deframer.ready);
  }
}
