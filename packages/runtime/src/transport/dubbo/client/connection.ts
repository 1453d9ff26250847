import type { Socket } from "node:net";
import type { Serializer } from "../../../codecs/serializers.js";
import type { ClientEnvironment, Target } from "../../../core/protocol.js";
import { RpcError, toRpcError } from "../../../core/rpc-error.js";
import { queueFull } from "../../connection/endpoint.js";
import type { Connection } from "../../connection/subchannel.js";
import { Channel, type ChannelHandler, type ReverseHandler } from "../wire/channel.js";
import { type Frame, type Header, REQUEST } from "../wire/frame.js";
import { Slots } from "../wire/slots.js";
import { OK } from "../wire/status.js";
import type { OutgoingCall } from "./call.js";
import type { ClientCodec } from "./codec.js";

const MAX_SERIAL = 2 ** 30 - 1;
const NO_SUCH_GROUP = "dubbo-ts-asks-for-the-serialization";

/** The consumer's end of one socket: it sends calls and matches replies to them. */
export class ClientConnection implements Connection, ChannelHandler {
  draining = false;
  /** Set by the first call that passes a callback. */
  callbacks: ReverseHandler | undefined;
  readonly channel: Channel;
  readonly #codec: ClientCodec;
  readonly #environment: ClientEnvironment;
  readonly #allCalls: { readonly size: number };
  readonly #sent = new Slots<OutgoingCall>();
  /** Calls that wait for the provider to read. They are encoded only when their turn comes. */
  readonly #queued = new Set<OutgoingCall>();
  readonly #probed: () => Target | undefined;
  /** The provider's first preference, if it was asked. */
  #preferred: Serializer | undefined;
  #onRefusal: ((flags: number | undefined) => void) | undefined;
  #serial = 0;
  #retired = false;

  /** `allCalls` are those in flight on any of the client's connections. `probed` names a service at this address. */
  constructor(
    socket: Socket,
    environment: ClientEnvironment,
    codec: ClientCodec,
    allCalls: { readonly size: number },
    probed: () => Target | undefined,
  ) {
    this.#probed = probed;
    this.#allCalls = allCalls;
    this.channel = new Channel(socket, environment, this);
    this.#codec = codec;
    this.#environment = environment;
  }

  /**
   * Greets the provider, and learns which serialization it prefers. Java refuses a call in that one, whatever the call
   * came in [DubboCodec.getSerialization], and one for a group that it lacks reaches neither a filter nor its log.
   */
  async greetAndAsk(target: Target): Promise<void> {
    if (!(await this.channel.greetAndTell()) || !this.channel.open || this.draining) return;
    let timer: NodeJS.Timeout | undefined;
    const flags = await new Promise<number | undefined>((resolve) => {
      this.#onRefusal = resolve;
      timer = setTimeout(resolve, this.#environment.connectTimeoutMs / 2, undefined).unref();
      this.channel.write(this.#codec.encodeEcho({ ...target, group: NO_SUCH_GROUP }));
    });
    clearTimeout(timer);
    this.#onRefusal = undefined;
    if (flags !== undefined) this.#preferred = await this.#codec.serializerOf(flags);
  }

  send(call: OutgoingCall): void {
    if (!this.channel.open) {
      call.fail(new RpcError("unavailable", "the connection has closed", { undelivered: true }));
    } else if (this.#queued.size === 0 && !this.channel.congested) {
      this.#write(call);
    } else if (this.#queued.size < this.#environment.limits.queuedCalls) {
      this.#queued.add(call);
    } else {
      call.fail(queueFull(this.#environment.limits.queuedCalls));
    }
  }

  /** Drops a call that has settled. A reply that still comes for it is ignored. */
  withdraw(call: OutgoingCall): void {
    if (call.idLow < 0) this.#queued.delete(call);
    else if (this.#sent.get(call.idLow) === call) this.#sent.delete(call.idLow);
    if (this.#retired) this.#endIfIdle();
  }

  retire(): void {
    this.#retired = true;
    this.#endIfIdle();
  }

  onFrame(frame: Frame): void {
    if ((frame.flags & REQUEST) !== 0) {
      this.callbacks?.onFrame(frame);
      return;
    }
    const call = this.#callOf(frame);
    if (call === undefined) {
      if (frame.idHigh === -1 && frame.status !== OK) this.#onRefusal?.(frame.flags);
      return;
    }
    try {
      call.succeed(this.#codec.decodeResponse(frame, call.route));
    } catch (error) {
      call.fail(toRpcError(error, "internal"));
    }
  }

  onOversized(header: Header, bodyBytes: number): void {
    const { payloadBytes } = this.#environment.limits;
    const message = `the reply of ${bodyBytes} bytes is over limits.payloadBytes (${payloadBytes})`;
    if ((header.flags & REQUEST) !== 0) this.callbacks?.onOversized(header, bodyBytes);
    this.#callOf(header)?.fail(new RpcError("resource_exhausted", message));
  }

  onEvent(frame: Frame): void {
    const event = this.#codec.decodeText(frame);
    if (event === "R") this.draining = true;
    if (event === "W") this.draining = false;
  }

  onUnanswered(): void {
    const target = this.#probed();
    if (target !== undefined) this.channel.write(this.#codec.encodeEcho(target));
  }

  onDrain(): void {
    for (const call of this.#queued) {
      if (this.channel.congested) return;
      this.#queued.delete(call);
      this.#write(call);
    }
  }

  onClose(cause: Error | undefined): void {
    this.#onRefusal?.(undefined);
    this.callbacks?.onClose();
    const message = `the connection closed${cause === undefined ? "" : `: ${cause.message}`}`;
    for (const call of this.#sent.values()) call.fail(new RpcError("unavailable", message, { cause }));
    for (const call of this.#queued) call.fail(new RpcError("unavailable", message, { cause, undelivered: true }));
  }

  #write(call: OutgoingCall): void {
    // Never 0, which a provider takes for the mark of an old Java consumer.
    this.#serial = (this.#serial % MAX_SERIAL) + 1;
    call.idHigh = this.#serial;
    call.idLow = this.#sent.add(call);
    try {
      this.channel.write(this.#codec.encodeRequest(call, this.#preferred), this.#allCalls.size);
    } catch (error) {
      call.fail(toRpcError(error, "invalid_argument"));
      return;
    }
    if (call.route.oneway) call.succeed({ value: undefined, exception: undefined, attachments: {} });
  }

  #callOf({ flags, idHigh, idLow }: Header): OutgoingCall | undefined {
    const call = this.#sent.get(idLow);
    return (flags & REQUEST) === 0 && call?.idHigh === idHigh ? call : undefined;
  }

  #endIfIdle(): void {
    if (this.#sent.size === 0 && this.#queued.size === 0) this.channel.end();
  }
}
