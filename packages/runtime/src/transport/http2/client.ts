import type { Socket } from "node:net";
import { type ConnectionOptions, Http2Connection } from "./connection.js";
import { ErrorCode, MAX_INT31, PREFACE, SETTINGS } from "./frame.js";
import type { HeaderSection } from "./headers.js";
import type { StreamListener } from "./listener.js";
import { ENABLE_PUSH, MAX_CONCURRENT_STREAMS, type Setting } from "./settings.js";
import { Http2Stream } from "./stream.js";

/** Its methods must not throw. */
export interface ClientListener {
  /** The server's settings have come, for the first time or again. */
  onSettings(): void;
  /** The streams that the server will not act on are closed next, with REFUSED_STREAM. */
  onGoaway(reason: string): void;
  /** The streams that are left are closed next. */
  onEnded(failure: Error | undefined): void;
}

/** The client's end of a connection. */
export class Http2Client extends Http2Connection {
  /** How many streams may be open. It is 0 until the server has spoken. */
  maxConcurrentStreams = 0;
  /** The peer's first settings, by id. */
  peerSettings: ReadonlyMap<number, number> = new Map();
  protected readonly lastPeerId = 0;
  readonly #listener: ClientListener;
  #greeted = false;

  constructor(socket: Socket, options: ConnectionOptions, listener: ClientListener) {
    socket.write(PREFACE);
    super(socket, options, [[ENABLE_PUSH, 0]]);
    this.#listener = listener;
  }

  /** How many more streams it can ever open. */
  get idsLeft(): number {
    return (MAX_INT31 - this.lastId) >>> 1;
  }

  /** The stream's headers must be sent at once. The connection must not be closing, and must have room and ids left. */
  open(listener: StreamListener): Http2Stream {
    this.lastId += this.lastId === 0 ? 1 : 2;
    const stream = new Http2Stream(this, this.lastId, listener);
    this.streams.add(stream);
    return stream;
  }

  /** Calls back when the kernel has all frames so far, or never will. */
  afterWrite(callback: () => void): void {
    this.sender.writer.flush();
    if (this.socket.writable && this.socket.writableLength > 0) this.socket.write("", () => callback());
    else callback();
  }

  onHeaders(id: number, section: HeaderSection, endStream: boolean): void {
    const stream = this.streamOf(id);
    if (stream === undefined || section.headers[":status"]?.[0] === "1") this.idleFrames.spend();
    if (stream !== undefined) this.check(stream, stream.receiveHeaders(section, endStream));
  }

  override onSettings(settings: readonly Setting[]): void {
    super.onSettings(settings);
    if (!this.#greeted) {
      this.maxConcurrentStreams = MAX_INT31;
      this.peerSettings = new Map(settings);
    }
    this.#greeted = true;
    for (const [id, value] of settings) if (id === MAX_CONCURRENT_STREAMS) this.maxConcurrentStreams = value;
    this.#listener.onSettings();
  }

  override onGoaway(lastId: number, code: number, reason: string): void {
    this.closing = true;
    this.#listener.onGoaway(reason);
    for (const stream of this.streams.values()) if (stream.id > lastId) stream.close(ErrorCode.REFUSED_STREAM, false);
    super.onGoaway(lastId, code, reason);
  }

  protected read(chunk: Buffer): void {
    this.reader.push(chunk, 0);
  }

  /**
   * gRPC servers by default hang up on the third PING in a quiet five minutes, and so on the streams that are open.
   * Empty SETTINGS must be answered too, and are not counted.
   */
  protected override probe(): void {
    if (this.streams.size === 0) super.probe();
    else this.sender.writer.frame(SETTINGS, 0, 0);
  }

  /** A server has nothing more to say that we need. */
  protected onEnded(): void {
    if (this.failure === undefined) this.socket.destroySoon();
    this.#listener.onEnded(this.failure);
  }
}
