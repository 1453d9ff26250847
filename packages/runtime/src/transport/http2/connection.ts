import type { Socket } from "node:net";
import { LINGER_MS, MAX_TIMER_MS } from "../../async/timers.js";
import { Allowance } from "./allowance.js";
import {
  ACK,
  ConnectionError,
  DEFAULT_WINDOW_BYTES,
  ErrorCode,
  GOAWAY,
  PING,
  RST_STREAM,
  SETTINGS,
  WINDOW_UPDATE,
} from "./frame.js";
import { type FrameHandler, FrameReader } from "./frame-reader.js";
import { FrameWriter } from "./frame-writer.js";
import type { HeaderSection } from "./headers.js";
import { LEAST_USEFUL_BYTES, Sender } from "./sender.js";
import { checkSetting, encodeSettings, HEADER_TABLE_SIZE, INITIAL_WINDOW_SIZE, type Setting } from "./settings.js";
import type { Http2Stream, StreamHost } from "./stream.js";
import { StreamTable } from "./stream-table.js";

/** It is given back as bytes arrive, so it bounds only what is on its way. The streams' windows bound memory. */
const CONNECTION_WINDOW_BYTES = 8 * 1024 * 1024;
const SILENT_HEARTBEATS = 3;
const MOST_UNREAD_ANSWERS = 1000;
const REMEMBERED_RESETS = 1024;

export interface ConnectionOptions {
  /** What the peer may send on a stream that has paused. At least 65,535. */
  readonly streamWindowBytes: number;
  /** A peer that has been silent this long is asked for a sign of life, and after three times this is hung up on. */
  readonly heartbeatMs: number;
  /** With more than this waiting to be sent on all streams together, one that adds to it is reset. Default none. */
  readonly mostKeptBytes?: number;
}

/** What both ends of an HTTP/2 connection do alike. It owns the socket, and ends it. */
export abstract class Http2Connection implements FrameHandler, StreamHost {
  readonly socket: Socket;
  readonly sender: Sender;
  readonly streamWindowBytes: number;
  /** No stream will be added, and the connection ends with the last one. */
  closing = false;
  /** It carries nothing any more, though its socket may linger. */
  ended = false;
  /** Why it ended, unless that was in good order or the peer just hung up. */
  failure: Error | undefined;
  protected readonly streams = new StreamTable<Http2Stream>();
  protected readonly reader = new FrameReader(this);
  /** For frames that move no call on. What we send adds to it, since peers answer that with such frames. */
  protected readonly idleFrames = new Allowance("frames that carry nothing", 10_000, 1000);
  /** The highest id of a stream so far. Only clients open streams. */
  protected lastId = 0;
  /** Streams that we have reset, on which frames may still be on their way. So they may on all up to `#forgottenId`. */
  readonly #resetIds = new Set<number>();
  #forgottenId = 0;
  #receivedBytes = 0;
  #unreadAnswers = 0;
  #heard = false;
  #silentBeats = 0;

  constructor(socket: Socket, options: ConnectionOptions, settings: readonly Setting[]) {
    const { streamWindowBytes, heartbeatMs, mostKeptBytes = Number.POSITIVE_INFINITY } = options;
    const writer = new FrameWriter(socket);
    this.socket = socket;
    this.sender = new Sender(writer, this.idleFrames, mostKeptBytes);
    this.streamWindowBytes = streamWindowBytes;
    writer.frame(SETTINGS, 0, 0, encodeSettings([...settings, [INITIAL_WINDOW_SIZE, streamWindowBytes]]));
    writer.number(WINDOW_UPDATE, 0, CONNECTION_WINDOW_BYTES - DEFAULT_WINDOW_BYTES);
    const heartbeat = setInterval(() => this.#beat(heartbeatMs), Math.min(heartbeatMs, MAX_TIMER_MS)).unref();
    socket
      .on("data", (chunk: Buffer) => this.#onChunk(chunk))
      .on("drain", () => {
        // A long transfer fills the socket again at once, so an answer may never find it free.
        this.#unreadAnswers = 0;
        this.sender.advance();
      })
      // A TLS alert leaves the socket open.
      .on("error", (error) => this.destroy(error))
      .on("end", () => this.#end(undefined))
      .on("close", () => {
        clearInterval(heartbeat);
        this.#end(undefined);
      })
      .resume();
  }

  get openStreams(): number {
    return this.streams.size;
  }

  /** Sends GOAWAY, and ends the connection once its streams have closed. */
  close(): void {
    if (!this.closing) this.#sendGoaway(ErrorCode.NO_ERROR, "");
    this.closing = true;
    if (this.streams.size === 0) this.#end(undefined);
  }

  destroy(failure: Error): void {
    this.socket.destroy();
    this.#end(failure);
  }

  release(stream: Http2Stream, resetCode: number | undefined): void {
    this.streams.delete(stream);
    if (resetCode !== undefined) this.sendReset(stream.id, resetCode);
    // The stream's listener must hear of the stream's own end first.
    if (this.closing && this.streams.size === 0) process.nextTick(() => this.#end(undefined));
  }

  abstract onHeaders(id: number, section: HeaderSection, endStream: boolean): void;

  onData(id: number, data: Buffer, windowBytes: number, endStream: boolean): void {
    this.#receivedBytes += windowBytes;
    if (this.#receivedBytes >= CONNECTION_WINDOW_BYTES / 4) {
      this.#answer().number(WINDOW_UPDATE, 0, this.#receivedBytes);
      this.#receivedBytes = 0;
    }
    const stream = this.streamOf(id);
    if (data.length === 0 && (!endStream || stream === undefined)) this.idleFrames.spend();
    if (stream !== undefined) this.check(stream, stream.receiveData(data, windowBytes, endStream));
    else if (!this.wasReset(id)) this.refuse(id, ErrorCode.STREAM_CLOSED);
  }

  onReset(id: number, code: number): void {
    const stream = this.streamOf(id);
    if (stream === undefined) this.idleFrames.spend();
    else {
      stream.close(code, false);
      this.countReset();
    }
  }

  onSettings(settings: readonly Setting[]): void {
    this.idleFrames.spend();
    const { sender } = this;
    const before = sender.streamWindow;
    for (const setting of settings) {
      checkSetting(setting);
      if (setting[0] === HEADER_TABLE_SIZE) sender.encoder.limitTable(setting[1]);
      else if (setting[0] === INITIAL_WINDOW_SIZE) sender.streamWindow = setting[1];
    }
    this.#answer().frame(SETTINGS, ACK, 0);
    if (sender.streamWindow === before) return;
    for (const stream of this.streams.values()) {
      if (stream.receiveWindow(sender.streamWindow - before) === undefined) continue;
      throw new ConnectionError("FLOW_CONTROL_ERROR", `the window of stream ${stream.id} overflows`);
    }
  }

  onPing(payload: Buffer): void {
    this.idleFrames.spend();
    this.#answer().frame(PING, ACK, 0, payload);
  }

  onGoaway(_lastId: number, code: number, reason: string): void {
    this.idleFrames.spend();
    if (code === ErrorCode.NO_ERROR) this.close();
    else this.#end(new Error(`the peer sent GOAWAY with error ${code}${reason && ` ${JSON.stringify(reason)}`}`));
  }

  onWindowUpdate(id: number, bytes: number): void {
    const stream = id === 0 ? undefined : this.streamOf(id);
    if (bytes < LEAST_USEFUL_BYTES || (id !== 0 && stream === undefined)) this.idleFrames.spend();
    if (id === 0) this.sender.widen(bytes);
    else if (stream) this.check(stream, bytes === 0 ? ErrorCode.PROTOCOL_ERROR : stream.receiveWindow(bytes));
  }

  onIgnored(): void {
    this.idleFrames.spend();
  }

  protected abstract read(chunk: Buffer): void;

  /** The last stream that the peer has opened and we may have acted on. */
  protected abstract get lastPeerId(): number;

  /** A stream has ended early by the peer's doing. */
  protected countReset(): void {}

  /** The connection has ended. Its streams are closed next. */
  protected abstract onEnded(): void;

  /** Sends something that the peer must answer. */
  protected probe(): void {
    this.sender.writer.frame(PING, 0, 0, Buffer.alloc(8));
  }

  /** Undefined if it has closed. Throws if it has never been open. */
  protected streamOf(id: number): Http2Stream | undefined {
    const stream = this.streams.get(id);
    if (stream !== undefined || (id <= this.lastId && id % 2 === 1)) return stream;
    throw new ConnectionError("PROTOCOL_ERROR", `stream ${id} has not been opened`);
  }

  protected check(stream: Http2Stream, errorCode: number | undefined): void {
    if (errorCode === undefined) return;
    stream.close(errorCode, true);
    this.countReset();
  }

  /** Resets a stream that is not open. */
  protected refuse(id: number, code: number): void {
    this.idleFrames.spend();
    this.sendReset(id, code);
  }

  protected wasReset(id: number): boolean {
    return id <= this.#forgottenId || this.#resetIds.has(id);
  }

  protected sendReset(id: number, code: number): void {
    this.sender.writer.number(RST_STREAM, id, code);
    if (this.#resetIds.add(id).size <= REMEMBERED_RESETS) return;
    for (const forgotten of this.#resetIds) this.#forgottenId = Math.max(this.#forgottenId, forgotten);
    this.#resetIds.clear();
  }

  /** The writer, for a frame that the peer has asked for and that no window limits. */
  #answer(): FrameWriter {
    const { writer } = this.sender;
    this.#unreadAnswers = writer.congested ? this.#unreadAnswers + 1 : 0;
    if (this.#unreadAnswers <= MOST_UNREAD_ANSWERS) return writer;
    throw new ConnectionError("ENHANCE_YOUR_CALM", "the peer asks for answers and does not read them");
  }

  #onChunk(chunk: Buffer): void {
    if (this.ended) return;
    this.#heard = true;
    try {
      this.read(chunk);
      this.sender.advance();
    } catch (error) {
      const known = error instanceof ConnectionError;
      if (known) this.#sendGoaway(error.code, error.message);
      else this.#sendGoaway(ErrorCode.INTERNAL_ERROR, "");
      this.#end(error as Error);
    }
  }

  #beat(heartbeatMs: number): void {
    this.#silentBeats = this.#heard ? 0 : this.#silentBeats + 1;
    this.#heard = false;
    if (this.#silentBeats >= SILENT_HEARTBEATS) {
      this.destroy(new Error(`silent for ${SILENT_HEARTBEATS} times heartbeatMs (${heartbeatMs})`));
    } else if (this.#silentBeats > 0 && !this.ended) this.probe();
  }

  #sendGoaway(code: number, reason: string): void {
    const payload = Buffer.from(`01234567${reason}`, "latin1");
    payload.writeUInt32BE(code, payload.writeUInt32BE(this.lastPeerId));
    this.sender.writer.frame(GOAWAY, 0, 0, payload);
  }

  /** Closing a socket that has unread bytes may lose what was last written, so the peer gets to hang up first. */
  #end(failure: Error | undefined): void {
    if (this.ended) return;
    const { socket } = this;
    this.ended = true;
    this.closing = true;
    this.failure = failure;
    this.reader.stop();
    this.sender.writer.flush();
    if (!socket.destroyed) socket.resume().end();
    if (!socket.destroyed && failure !== undefined) setTimeout(() => socket.destroy(), LINGER_MS).unref();
    this.onEnded();
    for (const stream of this.streams.values()) stream.close(ErrorCode.CANCEL, false);
  }
}
