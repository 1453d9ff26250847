import type { Socket } from "node:net";
import type { Source } from "../../../admission/receive-budget.js";
import { CallContext } from "../../../call/call-context.js";
import { wasLogged } from "../../../call/failure-origin.js";
import type { Serializers } from "../../../codecs/serializers.js";
import { type Invocation, NO_OPTIONS, type Peer, type Result } from "../../../core/invoker.js";
import { COUNTED_BYTES } from "../../../core/limits.js";
import { messageOf, RpcError, toRpcError } from "../../../core/rpc-error.js";
import { formatAddress } from "../../../core/service-url.js";
import type { ServerEnvironment } from "../../serving.js";
import type { CallbackStubs } from "../callbacks/callback-stubs.js";
import { Channel, type ChannelHandler } from "../wire/channel.js";
import { copyOf, type Frame, type Header, REQUEST, SERIALIZATION, TWO_WAY } from "../wire/frame.js";
import { Slots } from "../wire/slots.js";
import type { Stage } from "../wire/status.js";
import type { ReplyWriter } from "./reply-writer.js";
import { type Request, RequestReader } from "./request-reader.js";

/** Reading pauses while the requests being served add up to this many times the payload limit. */
const HELD_PAYLOADS = 8;
/** Calls that were running when reading paused still bring results. With this much unsent, they are dropped. */
const MAX_UNSENT_BYTES = 256 * 1024 * 1024;

/** What a connection needs from its server. */
export interface Host {
  readonly environment: ServerEnvironment;
  readonly serializers: Serializers;
  readonly replies: ReplyWriter;
  /** Says whether a new call may run. `release` follows for each one that may. */
  admit(): boolean;
  release(): void;
}

/** A call that is being served. */
interface Running extends Header {
  readonly request: Request;
  readonly context: CallContext;
  readonly bytes: number;
}

/** The provider's end of one socket: it runs requests and writes their replies. */
export class ServerConnection implements ChannelHandler {
  readonly channel: Channel;
  readonly #socket: Socket;
  readonly #host: Host;
  readonly #peer: Peer;
  readonly #requests: RequestReader;
  readonly #running = new Slots<Running>();
  readonly #source: Source;
  #callbacks: CallbackStubs | undefined;
  #loadingCallbacks: Promise<CallbackStubs> | undefined;
  #heldBytes = 0;
  #paused = false;

  constructor(socket: Socket, host: Host) {
    this.#socket = socket;
    this.#host = host;
    this.#requests = new RequestReader(host.environment.services, host.serializers);
    this.channel = new Channel(socket, host.environment, this);
    this.#peer = this.channel.peer;
    // The rest of a frame cannot be turned down, so its connection goes.
    this.#source = { stream: socket, refuse: (error) => this.#hangUp(error) };
  }

  get busy(): boolean {
    return this.#paused && !this.channel.congested;
  }

  /** Sends the readonly event. Resolves once the consumer has read it, or has gone. */
  async sendReadonly(): Promise<void> {
    this.channel.write(this.#host.replies.readonlyEvent());
    await this.channel.ping();
  }

  onFrame(frame: Frame): void {
    if ((frame.flags & REQUEST) === 0) {
      this.#callbacks?.onFrame(frame);
      return;
    }
    const loading = this.#host.serializers.byId(frame.flags & SERIALIZATION)?.serialization.load?.();
    if (loading !== undefined) {
      this.#awaitCodec(copyOf(frame), loading);
    } else if (!this.#host.admit()) {
      this.#refuse(frame, new RpcError("unavailable", "the provider is stopping", { undelivered: true }), "request");
    } else if (this.#host.environment.queue.admits()) {
      this.#start(frame, this.#read(frame), 0);
    } else {
      this.#queueUp(copyOf(frame));
    }
  }

  onOversized(header: Header, bodyBytes: number): void {
    const { payloadBytes } = this.#host.environment.limits;
    const message = `the request of ${bodyBytes} bytes is over the provider's limits.payloadBytes (${payloadBytes})`;
    if ((header.flags & REQUEST) !== 0) this.#refuse(header, new RpcError("resource_exhausted", message), "request");
    else this.#callbacks?.onOversized(header, bodyBytes);
  }

  onPartial(bytes: number): void {
    const { receiveBudget } = this.#host.environment;
    if (bytes >= COUNTED_BYTES) receiveBudget.hold(this.#source, bytes, true);
    else receiveBudget.release(this.#source);
  }

  onEvent(): void {
    // Only providers send one-way events.
  }

  onDrain(): void {
    this.#regulate();
  }

  onClose(cause: Error | undefined): void {
    this.#host.environment.receiveBudget.release(this.#source);
    this.#callbacks?.onClose();
    const fields = { peer: formatAddress(this.#peer), cause: cause?.message };
    this.#host.environment.logger.debug(fields, "a consumer's connection closed");
    const reason = new RpcError("canceled", "the caller's connection has closed", { cause });
    for (const call of this.#running.values()) {
      // A one-way caller never waited, so its leaving means nothing.
      if ((call.flags & TWO_WAY) !== 0) call.context.abort(reason);
    }
  }

  #hangUp(error: RpcError): void {
    this.#host.environment.logger.warn(
      { peer: formatAddress(this.#peer), cause: error.message },
      "closed a connection",
    );
    this.#socket.destroy(error);
  }

  /** Refuses a request that cannot be served. */
  #read(frame: Frame): Request | undefined {
    try {
      return this.#requests.read(frame);
    } catch (error) {
      this.#refuse(frame, toRpcError(error, "invalid_argument"), "request");
      return undefined;
    }
  }

  #awaitCodec(frame: Frame, loading: Promise<void>): void {
    this.#heldBytes += frame.end;
    this.#regulate();
    loading
      .finally(() => {
        this.#heldBytes -= frame.end;
        this.#regulate();
      })
      .then(() => this.onFrame(frame))
      .catch((error: unknown) => this.#refuse(frame, toRpcError(error, "internal"), "request"));
  }

  #queueUp(frame: Frame): void {
    const { flags } = frame;
    this.#host.environment.queue.add(frame.end, (waitedMs) => {
      // Nobody would hear that a one-way call was refused, and send it elsewhere.
      const request = (flags & TWO_WAY) === 0 ? this.#read(frame) : this.#readUnlessLate(frame, waitedMs);
      return this.#start(frame, request, waitedMs);
    });
  }

  /** Says whether an admitted call runs. Without a request it has been refused, and gives up its place. */
  #start(frame: Frame, request: Request | undefined, waitedMs: number): boolean {
    if (request === undefined) this.#host.release();
    else this.#run(frame, request, waitedMs);
    return request !== undefined;
  }

  #readUnlessLate(frame: Frame, waitedMs: number): Request | undefined {
    const { shedder } = this.#host.environment.queue;
    const gone = !this.channel.open;
    // Only overload is reason enough to refuse a call on a guess.
    const guessMs = shedder.overloaded ? this.#requests.guessTimeoutMs(frame) : 0;
    let request: Request | undefined;
    if (!(guessMs > 0 && shedder.isLate(waitedMs, guessMs))) {
      request = this.#read(frame);
      if (request === undefined) return undefined;
    }
    if (!shedder.sheds(waitedMs, request === undefined ? guessMs : request.to.timeoutMs, gone)) {
      return request ?? this.#read(frame);
    }
    this.#refuse(frame, shedder.refusal, "request");
    return undefined;
  }

  #run({ flags, status, idHigh, idLow, start, end }: Frame, request: Request, waitedMs: number): void {
    const { args, to } = request;
    const { exported, method, attachments, timeoutMs } = to;
    const leftMs = (flags & TWO_WAY) === 0 || timeoutMs === undefined ? undefined : timeoutMs - Math.floor(waitedMs);
    const context = new CallContext(attachments, this.#peer, leftMs);
    const bytes = end - start;
    const call: Running = { flags, status, idHigh, idLow, request, context, bytes };
    const slot = this.#running.add(call);
    this.#heldBytes += bytes;
    this.#regulate();
    const invocation = { service: exported.service, method, args, attachments, options: NO_OPTIONS, context };
    const outcome = to.takesListeners ? this.#withCallbacks(request, invocation) : exported.invoker.invoke(invocation);
    outcome.then(
      (result) => {
        if ((flags & TWO_WAY) !== 0) this.#reply(call, result);
        else if (result.exception && !wasLogged(result.exception)) {
          this.#refuse(call, toRpcError(result.exception, "unknown"), "invocation");
        }
        this.#finish(call, slot);
      },
      (error: unknown) => {
        this.#refuse(call, toRpcError(error, "internal"), "invocation");
        this.#finish(call, slot);
      },
    );
  }

  async #withCallbacks(request: Request, invocation: Invocation): Promise<Result> {
    this.#loadingCallbacks ??= import("../callbacks/callback-stubs.js").then(
      ({ CallbackStubs }) => new CallbackStubs(this.channel, this.#host.environment, this.#host.serializers),
    );
    this.#callbacks = await this.#loadingCallbacks;
    return this.#callbacks.invoke(request, invocation);
  }

  #reply(call: Running, result: Result): void {
    try {
      if (this.#socket.writableLength > MAX_UNSENT_BYTES) {
        throw new RpcError("resource_exhausted", `the consumer has over ${MAX_UNSENT_BYTES} bytes of replies to read`);
      }
      this.channel.write(this.#host.replies.result(call, call.request, result));
    } catch (error) {
      const { exported, method } = call.request.to;
      const code = error instanceof RpcError && error.code === "resource_exhausted" ? error.code : "internal";
      const message = `cannot send the result of ${exported.name}.${method.name}: ${messageOf(error)}`;
      this.#refuse(call, new RpcError(code, message), "response");
    }
  }

  #refuse(header: Header, error: RpcError, stage: Stage): void {
    const oneway = (header.flags & TWO_WAY) === 0;
    if (oneway ? !wasLogged(error) : stage === "response") {
      const fields = { peer: formatAddress(this.#peer), cause: error.message };
      this.#host.environment.logger.error(
        fields,
        oneway ? "a one-way call failed" : "a reply was replaced by an error",
      );
    }
    if (oneway) return;
    this.channel.write(this.#host.replies.failure(header, error, stage));
    this.#regulate();
  }

  #finish(call: Running, slot: number): void {
    this.#running.delete(slot);
    call.context.end();
    this.#heldBytes -= call.bytes;
    this.#regulate();
    this.#host.release();
  }

  /** Stops reading from a consumer that does not read its replies, or has too much in flight. */
  #regulate(): void {
    const pause =
      this.channel.congested || this.#heldBytes > HELD_PAYLOADS * this.#host.environment.limits.payloadBytes;
    if (pause === this.#paused) return;
    this.#paused = pause;
    if (pause) this.#socket.pause();
    else this.#socket.resume();
  }
}
