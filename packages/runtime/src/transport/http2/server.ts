import type { Socket } from "node:net";
import { Allowance } from "./allowance.js";
import { type ConnectionOptions, Http2Connection } from "./connection.js";
import { ConnectionError, ErrorCode, PREFACE } from "./frame.js";
import type { HeaderSection, IncomingHeaders } from "./headers.js";
import { MAX_CONCURRENT_STREAMS } from "./settings.js";
import { Http2Stream } from "./stream.js";

/** No window limits headers. With this much unread, the peer's further requests stay in the socket. */
const MOST_UNREAD_BYTES = 1024 * 1024;

export interface ServerOptions extends ConnectionOptions {
  readonly maxConcurrentStreams: number;
}

/** Its methods must not throw. */
export interface ServerListener {
  onStream(stream: Http2Stream, headers: IncomingHeaders): void;
  onEnded(failure: Error | undefined): void;
}

/** The server's end of a connection, on a socket from which nothing has been taken. */
export class Http2Server extends Http2Connection {
  readonly #listener: ServerListener;
  readonly #maxConcurrentStreams: number;
  /** A stream that is reset frees its place while its work may go on. The numbers are nghttp2's. */
  readonly #resets = new Allowance("streams were reset", 1000, 33);
  #prefaceBytes = 0;
  #lastAcceptedId = 0;

  constructor(socket: Socket, options: ServerOptions, listener: ServerListener) {
    super(socket, options, [[MAX_CONCURRENT_STREAMS, options.maxConcurrentStreams]]);
    this.#listener = listener;
    this.#maxConcurrentStreams = options.maxConcurrentStreams;
    socket.on("drain", () => socket.resume());
  }

  onHeaders(id: number, section: HeaderSection, endStream: boolean): void {
    if (id > this.lastId && id % 2 === 1) {
      this.#open(id, section, endStream);
      return;
    }
    const stream = this.streamOf(id);
    if (stream !== undefined) this.check(stream, stream.receiveHeaders(section, endStream));
    else if (this.wasReset(id)) this.idleFrames.spend();
    else throw new ConnectionError("STREAM_CLOSED", `stream ${id} has closed`);
  }

  protected get lastPeerId(): number {
    return this.#lastAcceptedId;
  }

  protected read(chunk: Buffer): void {
    const start = Math.min(chunk.length, PREFACE.length - this.#prefaceBytes);
    if (start > 0 && !PREFACE.startsWith(chunk.toString("latin1", 0, start), this.#prefaceBytes)) {
      throw new ConnectionError("PROTOCOL_ERROR", "the connection does not begin with HTTP/2's preface");
    }
    this.#prefaceBytes += start;
    this.reader.push(chunk, start);
    if (this.socket.writableLength > MOST_UNREAD_BYTES && this.sender.writer.congested) this.socket.pause();
  }

  protected override countReset(): void {
    this.#resets.spend();
  }

  protected onEnded(): void {
    this.#listener.onEnded(this.failure);
  }

  #open(id: number, section: HeaderSection, endStream: boolean): void {
    this.lastId = id;
    if (this.closing || this.streams.size >= this.#maxConcurrentStreams) this.refuse(id, ErrorCode.REFUSED_STREAM);
    else if (section.tooLarge || !section.isRequest || (endStream && section.contentLength > 0)) {
      this.sendReset(id, section.tooLarge ? ErrorCode.ENHANCE_YOUR_CALM : ErrorCode.PROTOCOL_ERROR);
      this.countReset();
    } else {
      const stream = new Http2Stream(this, id, undefined);
      this.#lastAcceptedId = id;
      this.streams.add(stream);
      stream.receiveHead(section);
      this.#listener.onStream(stream, section.headers);
      if (endStream) stream.receiveEnd(undefined);
    }
  }
}
