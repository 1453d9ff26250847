import { Load } from "../../../admission/concurrency.js";
import { CallContext } from "../../../call/call-context.js";
import { Implementation } from "../../../call/implementation.js";
import type { Serialization } from "../../../codecs/serialization.js";
import { Serializers } from "../../../codecs/serializers.js";
import { type Invocation, NO_OPTIONS, type Result } from "../../../core/invoker.js";
import type { ClientEnvironment } from "../../../core/protocol.js";
import { RpcError, toRpcError } from "../../../core/rpc-error.js";
import type { Service } from "../../../core/service.js";
import { type ExportedService, ServiceTable } from "../../../core/service-table.js";
import { ReplyWriter } from "../server/reply-writer.js";
import { RequestReader } from "../server/request-reader.js";
import type { Channel, ReverseHandler } from "../wire/channel.js";
import { copyOf, type Frame, type Header, SERIALIZATION, TWO_WAY } from "../wire/frame.js";
import type { Stage } from "../wire/status.js";
import { checkRoom, closedError, INSTANCE_KEY, type Setting, tellReleased, UNSENT_PAYLOADS } from "./settings.js";

interface Entry {
  readonly object: object;
  readonly implementation: Implementation;
}

/** A provider calls a listener under its own group and version, which say nothing here. */
class ListenerTable extends ServiceTable {
  override find(name: string): ExportedService | undefined {
    return this.named(name)[0];
  }
}

/** The consumer's end: it serves a provider's calls to the objects that were passed over one connection. */
export class CallbackServer implements ReverseHandler {
  readonly #channel: Channel;
  readonly #environment: ClientEnvironment;
  readonly #serializers: Serializers;
  readonly #table = new ListenerTable();
  readonly #requests: RequestReader;
  readonly #replies: ReplyWriter;
  readonly #load: Load;
  /** By interface and id. */
  readonly #entries = new Map<string, Map<string, Entry>>();
  readonly #running = new Set<CallContext>();

  constructor(channel: Channel, environment: ClientEnvironment, serializations: readonly Serialization[]) {
    this.#channel = channel;
    this.#environment = environment;
    this.#serializers = new Serializers(serializations, environment.limits);
    this.#requests = new RequestReader(this.#table, this.#serializers);
    this.#replies = new ReplyWriter(this.#serializers.default.serialization);
    this.#load = new Load(environment.limits);
  }

  /** Says whether the object is new. Throws an RpcError if there is no room for it. */
  add(listener: Service, id: string, object: object, setting: Setting): boolean {
    const entries = this.#entries.get(listener.name) ?? this.#addInterface(listener);
    if (entries.has(id)) return false;
    checkRoom(listener, entries.size, setting);
    const implementation = new Implementation(listener, object, this.#load, this.#environment.logger);
    entries.set(id, { object, implementation });
    return true;
  }

  /** The object is told if there is a `reason`. */
  remove({ name }: Pick<Service, "name">, id: string, reason?: RpcError): void {
    const entries = this.#entries.get(name);
    const object = entries?.get(id)?.object;
    entries?.delete(id);
    if (object !== undefined && reason !== undefined) tellReleased(object, reason, this.#environment.logger);
  }

  onFrame(frame: Frame): void {
    const loading = this.#serializers.byId(frame.flags & SERIALIZATION)?.serialization.load?.();
    if (loading === undefined) {
      void this.#serve(frame);
      return;
    }
    const copy = copyOf(frame);
    loading.then(
      () => this.#serve(copy),
      (error: unknown) => this.#refuse(copy, toRpcError(error, "internal"), "request"),
    );
  }

  onOversized(header: Header, bodyBytes: number): void {
    const { payloadBytes } = this.#environment.limits;
    const message = `the callback of ${bodyBytes} bytes is over the consumer's limits.payloadBytes (${payloadBytes})`;
    this.#refuse(header, new RpcError("resource_exhausted", message), "request");
  }

  onClose(): void {
    const reason = closedError();
    for (const context of this.#running) context.abort(reason);
    for (const [name, entries] of this.#entries) for (const id of entries.keys()) this.remove({ name }, id, reason);
  }

  #addInterface(service: Service): Map<string, Entry> {
    const { name } = service;
    const entries = new Map<string, Entry>();
    const invoke = async (invocation: Invocation): Promise<Result> => {
      const entry = entries.get(String(invocation.attachments[INSTANCE_KEY]));
      if (entry === undefined) throw new RpcError("unimplemented", `the consumer has released this ${name}`);
      return entry.implementation.invoke(invocation);
    };
    this.#entries.set(name, entries);
    this.#table.add({ name, group: "", version: "", service, invoker: { invoke } });
    return entries;
  }

  /** Reads the body before it first waits. */
  async #serve(frame: Frame): Promise<void> {
    let stage: Stage = "request";
    let context: CallContext | undefined;
    try {
      const request = this.#requests.read(frame);
      const { args, to } = request;
      const { exported, method, attachments } = to;
      const twoWay = (frame.flags & TWO_WAY) !== 0;
      context = new CallContext(attachments, this.#channel.peer, twoWay ? to.timeoutMs : undefined);
      this.#running.add(context);
      stage = "invocation";
      const { service, invoker } = exported;
      const result = await invoker.invoke({ service, method, args, attachments, options: NO_OPTIONS, context });
      stage = "response";
      if (twoWay) this.#write(this.#replies.result(frame, request, result));
    } catch (error) {
      this.#refuse(frame, toRpcError(error, "internal"), stage);
    } finally {
      if (context !== undefined) this.#running.delete(context);
      context?.end();
    }
  }

  #refuse(header: Header, error: RpcError, stage: Stage): void {
    const twoWay = (header.flags & TWO_WAY) !== 0;
    if (!twoWay || stage === "response") this.#environment.logger.error({ cause: error.message }, "a callback failed");
    if (twoWay) this.#write(this.#replies.failure(header, error, stage));
  }

  /** The consumer cannot stop reading, as a provider would: its own replies come the same way. */
  #write(reply: Buffer): void {
    if (this.#channel.unsentBytes <= UNSENT_PAYLOADS * this.#environment.limits.payloadBytes)
      this.#channel.write(reply);
    else this.#channel.destroy(new Error("the provider does not read the replies to its callbacks"));
  }
}
