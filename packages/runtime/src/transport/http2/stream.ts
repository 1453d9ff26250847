import type { Socket } from "node:net";
import { ErrorCode, MAX_INT31, WINDOW_UPDATE } from "./frame.js";
import type { HeaderSection, IncomingHeaders, OutgoingHeaders } from "./headers.js";
import type { HeaderList } from "./hpack/encoder.js";
import { EarlyEvents, type StreamListener } from "./listener.js";
import type { Sender, Waiter } from "./sender.js";

const NO_DATA = new Uint8Array(0);
/** Data up to this length is copied if it has to wait. */
export const COPIED_BYTES = 2048;

/** What a stream needs of its connection. */
export interface StreamHost {
  readonly socket: Socket;
  readonly sender: Sender;
  /** The window that each stream gives the peer. */
  readonly streamWindowBytes: number;
  /** `resetCode` is to be sent to the peer. */
  release(stream: Http2Stream, resetCode: number | undefined): void;
}

/** Data that waits for a window or for the socket, and the trailers behind it. */
interface Unsent {
  readonly chunks: Uint8Array[];
  /** What has been sent of the first chunk. */
  offset: number;
  list: HeaderList | undefined;
  others: OutgoingHeaders | undefined;
}

/**
 * One request and its response. Once it has closed, whatever is sent on it is dropped. The methods named `receive...`
 * are for its connection, and return the code of the stream error that the frame is, if it is one.
 */
export class Http2Stream implements Waiter {
  readonly id: number;
  readonly connection: StreamHost;
  headersSent = false;
  /** Whether this side has been told to end, though data may still wait. */
  ending = false;
  peerEnded = false;
  closed = false;
  unsentBytes = 0;
  #listener: StreamListener | undefined;
  #unsent: Unsent | undefined;
  #ended = false;
  #sendWindow: number;
  /** What the peer has sent since its window was last made whole. */
  #receivedBytes = 0;
  #paused = false;
  #headersReceived = false;
  /** What is left of the peer's `content-length`, or -1. */
  #expectedBytes = -1;

  constructor(connection: StreamHost, id: number, listener: StreamListener | undefined) {
    this.id = id;
    this.connection = connection;
    this.#listener = listener;
    this.#sendWindow = connection.sender.streamWindow;
  }

  /** A server's stream gets its listener here, once. If that is done late, it is first told what it has missed. */
  listen(listener: StreamListener): void {
    const early = this.#listener;
    this.#listener = listener;
    if (!(early instanceof EarlyEvents)) return;
    early.replay(listener);
    this.#replenish();
  }

  sendHeaders(list: HeaderList | undefined, others: OutgoingHeaders | undefined): void {
    if (this.closed || this.ending) return;
    this.headersSent = true;
    this.connection.sender.headers(this.id, list, others, false);
  }

  /** Whether writing this much would reset the stream, because the peer has left too much unread on the connection. */
  overflows(bytes: number): boolean {
    const { sender } = this.connection;
    return bytes > COPIED_BYTES && sender.keptBytes > sender.mostKeptBytes;
  }

  /** Past COPIED_BYTES, `data` must stay unchanged while `unsentBytes` counts it. */
  write(data: Uint8Array): void {
    if (!this.closed && !this.ending && data.length > 0) this.#offer(data, false);
  }

  end(data: Uint8Array = NO_DATA): void {
    if (this.closed || this.ending) return;
    this.ending = true;
    if (data.length > 0) this.#offer(data, true);
    else if (this.#unsent === undefined) this.#finish(undefined, undefined);
  }

  /** Ends with trailers, or with the only headers of a message that has no body. */
  endWithHeaders(list: HeaderList | undefined, others: OutgoingHeaders | undefined): void {
    if (this.closed || this.ending) return;
    this.ending = true;
    this.headersSent = true;
    if (this.#unsent === undefined) this.#finish(list, others);
    else Object.assign(this.#unsent, { list, others });
  }

  /** Drops what has not been sent. */
  reset(code: number): void {
    this.close(code, !(this.#ended && this.peerEnded));
  }

  /** Gives the peer no more window. What it has left still arrives. */
  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    if (!this.#paused) return;
    this.#paused = false;
    this.#replenish();
  }

  /** The headers that open the peer's side. */
  receiveHead({ contentLength }: HeaderSection): void {
    this.#headersReceived = true;
    this.#expectedBytes = contentLength;
  }

  /** Any headers but a request's. */
  receiveHeaders(section: HeaderSection, endStream: boolean): number | undefined {
    if (this.peerEnded) return ErrorCode.STREAM_CLOSED;
    if (section.tooLarge) return ErrorCode.ENHANCE_YOUR_CALM;
    if (this.#headersReceived) {
      return endStream && section.isTrailers ? this.receiveEnd(section.headers) : ErrorCode.PROTOCOL_ERROR;
    }
    if (!section.isResponse) return ErrorCode.PROTOCOL_ERROR;
    if (section.headers[":status"]?.[0] === "1") return endStream ? ErrorCode.PROTOCOL_ERROR : undefined;
    this.receiveHead(section);
    // The answer to HEAD, and a 304, give the length of a body that they leave out.
    if (endStream) this.#expectedBytes = -1;
    this.#listener?.onResponse?.(section.headers);
    return endStream ? this.receiveEnd(undefined) : undefined;
  }

  receiveData(data: Buffer, windowBytes: number, endStream: boolean): number | undefined {
    if (this.peerEnded) return ErrorCode.STREAM_CLOSED;
    if (!this.#headersReceived) return ErrorCode.PROTOCOL_ERROR;
    this.#receivedBytes += windowBytes;
    if (this.#receivedBytes > this.connection.streamWindowBytes) return ErrorCode.FLOW_CONTROL_ERROR;
    if (this.#expectedBytes >= 0) {
      if (data.length > this.#expectedBytes) return ErrorCode.PROTOCOL_ERROR;
      this.#expectedBytes -= data.length;
    }
    if (data.length > 0) this.#heard().onData(data);
    if (endStream) return this.receiveEnd(undefined);
    this.#replenish();
    return undefined;
  }

  receiveEnd(trailers: IncomingHeaders | undefined): number | undefined {
    if (this.closed) return undefined;
    if (this.#expectedBytes > 0) return ErrorCode.PROTOCOL_ERROR;
    this.peerEnded = true;
    this.#heard().onEnd(trailers);
    if (this.#ended) this.close(ErrorCode.NO_ERROR, false);
    return undefined;
  }

  /** New settings can also take window away. */
  receiveWindow(bytes: number): number | undefined {
    this.#sendWindow += bytes;
    if (this.#sendWindow > MAX_INT31) return ErrorCode.FLOW_CONTROL_ERROR;
    this.#awaitTurn();
    return undefined;
  }

  takeTurn(): void {
    const unsent = this.#unsent as Unsent;
    const { chunks, list, others } = unsent;
    const chunk = chunks[0] as Uint8Array;
    const endsStream = this.ending && chunks.length === 1 && list === undefined && others === undefined;
    const offset = this.#sendFrame(chunk, unsent.offset, endsStream);
    this.unsentBytes -= offset - unsent.offset;
    unsent.offset = offset === chunk.length ? 0 : offset;
    if (offset === chunk.length) {
      chunks.shift();
      this.connection.sender.keptBytes -= chunk.length;
    }
    if (chunks.length > 0) {
      this.#awaitTurn();
      return;
    }
    this.#unsent = undefined;
    if (endsStream) this.#onEnded();
    else if (this.ending) this.#finish(list, others);
    if (!this.closed) this.#heard().onDrain();
  }

  /** For the connection. `resets` tells the peer. */
  close(code: number, resets: boolean): void {
    if (this.closed) return;
    this.closed = true;
    if (this.#unsent !== undefined) {
      const { sender } = this.connection;
      sender.withdraw(this);
      for (const chunk of this.#unsent.chunks) sender.keptBytes -= chunk.length;
    }
    this.#unsent = undefined;
    this.unsentBytes = 0;
    this.connection.release(this, resets ? code : undefined);
    this.#heard().onClose(code);
  }

  #heard(): StreamListener {
    this.#listener ??= new EarlyEvents();
    return this.#listener;
  }

  #offer(data: Uint8Array, endsStream: boolean): void {
    if (this.overflows(data.length)) {
      this.reset(ErrorCode.ENHANCE_YOUR_CALM);
      return;
    }
    if (this.#unsent !== undefined) {
      this.#unsent.chunks.push(this.#keep(data));
      this.unsentBytes += data.length;
      return;
    }
    let offset = 0;
    for (let before = -1; offset > before && offset < data.length; ) {
      before = offset;
      offset = this.#sendFrame(data, offset, endsStream);
    }
    if (offset < data.length) {
      this.#unsent = { chunks: [this.#keep(data)], offset, list: undefined, others: undefined };
      this.unsentBytes = data.length - offset;
      this.#awaitTurn();
    } else if (endsStream) this.#onEnded();
  }

  #keep(data: Uint8Array): Uint8Array {
    this.connection.sender.keptBytes += data.length;
    return data.length <= COPIED_BYTES ? Buffer.from(data) : data;
  }

  /** Sends what one frame and the windows allow, and returns how far it came. */
  #sendFrame(data: Uint8Array, start: number, endsStream: boolean): number {
    const { sender } = this.connection;
    const end = Math.min(data.length, start + Math.min(this.#sendWindow, sender.room));
    if (end <= start) return start;
    this.#sendWindow -= end - start;
    sender.data(this.id, data, start, end, endsStream && end === data.length);
    return end;
  }

  #awaitTurn(): void {
    if (this.#unsent !== undefined && this.#sendWindow > 0) this.connection.sender.wait(this);
  }

  #finish(list: HeaderList | undefined, others: OutgoingHeaders | undefined): void {
    const { sender } = this.connection;
    if (list === undefined && others === undefined) sender.data(this.id, NO_DATA, 0, 0, true);
    else sender.headers(this.id, list, others, true);
    this.#onEnded();
  }

  #onEnded(): void {
    this.#ended = true;
    if (this.peerEnded) this.close(ErrorCode.NO_ERROR, false);
  }

  #replenish(): void {
    const { sender, streamWindowBytes } = this.connection;
    if (this.#receivedBytes < streamWindowBytes / 4 || this.#paused || this.peerEnded || this.closed) return;
    if (this.#listener instanceof EarlyEvents) return;
    sender.writer.number(WINDOW_UPDATE, this.id, this.#receivedBytes);
    this.#receivedBytes = 0;
  }
}
