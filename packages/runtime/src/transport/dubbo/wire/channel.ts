import type { Socket } from "node:net";
import type { Peer } from "../../../core/invoker.js";
import type { Limits } from "../../../core/limits.js";
import { buildFrame, EVENT, type Frame, HESSIAN2, REQUEST, SERIALIZATION, TWO_WAY } from "./frame.js";
import { type FrameHandler, FrameReader } from "./frame-reader.js";
import { FrameWriter } from "./frame-writer.js";
import { OK } from "./status.js";

const HESSIAN_NULL = Uint8Array.of(0x4e);
const PADDED_NULL = Uint8Array.of(0x4e, 0x4e);
/** Dubbo's bound on the body of an event. */
const MAX_EVENT_BYTES = 15;
const TICKS_PER_HEARTBEAT = 3;
/** Like Dubbo, give up on a peer that has been silent for this many heartbeat intervals. */
const SILENT_HEARTBEATS = 3;
const MIN_PACE_MS = 100;
/** A wait for an answer is counted in steps, so that a stall of this process is not held against the peer. */
const STEP_MS = 50;
const STEPS_TO_FIRST_REPEAT = 4;
const STEPS_TO_PLAIN_HEARTBEAT = 2;

export interface ChannelHandler extends FrameHandler {
  /** A one-way event, such as the readonly notice. */
  onEvent(frame: Frame): void;
  /** Follows each chunk, with what has come of an unfinished frame. */
  onPartial?(bytes: number): void;
  /** The peer has caught up after the channel was congested. */
  onDrain(): void;
  /** Heartbeats bring no answer. Anything else that the peer answers keeps the connection too. */
  onUnanswered?(): void;
  /** True while this end has stopped reading for a reason of its own, so that silence says nothing of the peer. */
  readonly busy?: boolean;
  onClose(cause: Error | undefined): void;
}

/** Takes the frames of argument callbacks, for which the consumer serves and the provider calls. */
export interface ReverseHandler extends FrameHandler {
  onClose(): void;
}

/** What both ends of a dubbo connection do alike: frames in and out, and heartbeats. */
export class Channel {
  readonly peer: Peer;
  readonly #socket: Socket;
  readonly #handler: ChannelHandler;
  readonly #writer: FrameWriter;
  /** Those who wait for a heartbeat's reply, by the heartbeat's id. */
  readonly #pings = new Map<number, () => void>();
  readonly #heartbeatMs: number;
  /** The silence after which a heartbeat is sent. */
  #paceMs: number;
  #ticker: NodeJS.Timeout;
  #onHeard: (() => void) | undefined;
  #lastPingId = 0;
  #firstPongId: number | undefined;
  #silentTicks = 0;

  constructor(socket: Socket, settings: { limits: Limits; heartbeatMs: number }, handler: ChannelHandler) {
    this.peer = { host: socket.remoteAddress ?? "", port: socket.remotePort ?? 0, protocol: "dubbo" };
    this.#socket = socket;
    this.#handler = handler;
    this.#writer = new FrameWriter(socket);
    const reader = new FrameReader(settings.limits.payloadBytes, {
      onFrame: (frame) => ((frame.flags & EVENT) === 0 ? handler.onFrame(frame) : this.#onEvent(frame)),
      onOversized: (header, bodyBytes) => handler.onOversized(header, bodyBytes),
    });
    this.#heartbeatMs = settings.heartbeatMs;
    this.#paceMs = settings.heartbeatMs;
    this.#ticker = this.#startTicker();
    let failure: Error | undefined;
    socket.on("data", (chunk: Buffer) => {
      this.#silentTicks = 0;
      try {
        reader.push(chunk);
        handler.onPartial?.(reader.partialBytes);
        if (this.#onHeard !== undefined && reader.partialBytes === 0) this.#onHeard();
      } catch (error) {
        socket.destroy(error as Error);
      }
    });
    socket.on("drain", () => handler.onDrain());
    socket.on("error", (error) => {
      failure ??= error;
    });
    socket.once("close", () => {
      clearInterval(this.#ticker);
      for (const settle of this.#pings.values()) settle();
      this.#onHeard?.();
      handler.onClose(failure);
    });
    socket.resume();
  }

  get congested(): boolean {
    return this.#writer.congested;
  }

  /** False once the socket is closing: what is written then goes nowhere. */
  get open(): boolean {
    return this.#socket.writable;
  }

  get unsentBytes(): number {
    return this.#socket.writableLength;
  }

  destroy(cause: Error): void {
    this.#socket.destroy(cause);
  }

  write(frame: Buffer, inFlight?: number): void {
    this.#writer.write(frame, inFlight);
  }

  /** Sends heartbeats at least as often as the peer expects them. How long the peer may be silent stays the same. */
  quicken(expectedMs: number): void {
    const paceMs = Math.max(expectedMs, MIN_PACE_MS);
    if (paceMs >= this.#paceMs || !this.open) return;
    clearInterval(this.#ticker);
    this.#paceMs = paceMs;
    this.#ticker = this.#startTicker();
  }

  /** Resolves once the peer has sent any frame, or has gone. */
  async greet(body = HESSIAN_NULL): Promise<void> {
    if (!this.open) return;
    const heard = new Promise<void>((resolve) => {
      this.#onHeard = resolve;
    });
    this.#sendHeartbeat(body);
    await this.#insist(heard, body === HESSIAN_NULL ? STEPS_TO_FIRST_REPEAT : STEPS_TO_PLAIN_HEARTBEAT);
    this.#onHeard = undefined;
  }

  /**
   * As `greet`, and says whether the peer passed over a heartbeat with a spare byte. Dubbo does so, in silence, since
   * it has had a choice of serializations [DubboCodec.decodeBody]. Older releases and other peers answer it.
   */
  async greetAndTell(): Promise<boolean> {
    const padded = -(this.#lastPingId + 1) | 0;
    await this.greet(PADDED_NULL);
    return this.#firstPongId !== undefined && this.#firstPongId !== padded;
  }

  /** Sends a heartbeat. Resolves on the reply to it or to a later one, or when the connection closes. */
  ping(): Promise<void> {
    if (!this.open) return Promise.resolve();
    return new Promise((resolve) => this.#pings.set(this.#sendHeartbeat(), resolve));
  }

  /** Resolves once the peer has taken what has been written, or has gone. */
  async delivered(): Promise<void> {
    this.#writer.flush();
    if (this.#socket.writableLength > 0) await this.#insist(this.ping());
  }

  /** Closes the connection once what has been written is out. */
  end(): void {
    this.#writer.flush();
    this.#socket.destroySoon();
  }

  #startTicker(): NodeJS.Timeout {
    return setInterval(() => this.#tick(), this.#paceMs / TICKS_PER_HEARTBEAT).unref();
  }

  /**
   * Repeats the heartbeat, at waits that double, until `answer` comes. Dubbo 2.7.23 can drop one of two heartbeats
   * that are the first to reach it and come at once [CodecSupport.getNullBytesOf].
   */
  #insist(answer: Promise<void>, firstSteps = STEPS_TO_FIRST_REPEAT): Promise<void> {
    let steps = 0;
    let repeats = 0;
    const timer = setInterval(() => {
      if (++steps < (repeats === 0 ? firstSteps : STEPS_TO_FIRST_REPEAT * 2 ** repeats)) return;
      this.#sendHeartbeat();
      if (++repeats === 2) this.#handler.onUnanswered?.();
    }, STEP_MS).unref();
    return answer.finally(() => clearInterval(timer));
  }

  #tick(): void {
    if (this.#handler.busy) this.#silentTicks %= TICKS_PER_HEARTBEAT;
    const ticksPerInterval = Math.ceil((TICKS_PER_HEARTBEAT * this.#heartbeatMs) / this.#paceMs);
    if (++this.#silentTicks > SILENT_HEARTBEATS * ticksPerInterval) {
      const message = `the peer has been silent for ${SILENT_HEARTBEATS} times heartbeatMs (${this.#heartbeatMs})`;
      this.#socket.destroy(new Error(message));
      return;
    }
    if (this.#silentTicks % TICKS_PER_HEARTBEAT === 0) this.#sendHeartbeat();
    if (this.#silentTicks === (SILENT_HEARTBEATS - 1) * ticksPerInterval) this.#handler.onUnanswered?.();
  }

  #sendHeartbeat(body = HESSIAN_NULL): number {
    // Negative, so that it is never the id of a call.
    const idLow = -++this.#lastPingId | 0;
    this.write(buildFrame(REQUEST | TWO_WAY | EVENT | HESSIAN2, 0, { idHigh: -1, idLow }, body));
    return idLow;
  }

  /** The peer reads in order, so a reply also stands for the earlier heartbeats, whose ids are higher. */
  #onPong(idLow: number): void {
    this.#firstPongId ??= idLow;
    for (const [id, settle] of this.#pings) {
      if (id < idLow) return;
      this.#pings.delete(id);
      settle();
    }
  }

  #onEvent(frame: Frame): void {
    const { flags, buffer, start, end } = frame;
    if ((flags & REQUEST) === 0) {
      this.#onPong(frame.idLow);
    } else if (end - start > MAX_EVENT_BYTES) {
      throw new Error(`an event of ${end - start} bytes is over the protocol's limit of ${MAX_EVENT_BYTES}`);
    } else if ((flags & TWO_WAY) === 0) {
      this.#handler.onEvent(frame);
    } else if (!this.congested) {
      // The body is the null of whichever serialization the peer uses, and so is the reply's.
      this.write(buildFrame(EVENT | (flags & SERIALIZATION), OK, frame, buffer.subarray(start, end)));
    }
  }
}
