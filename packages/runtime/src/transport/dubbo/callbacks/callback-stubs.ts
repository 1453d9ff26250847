import { InFlight } from "../../../async/in-flight.js";
import { createStub } from "../../../call/stub.js";
import type { Serializers } from "../../../codecs/serializers.js";
import type { Invocation, Result } from "../../../core/invoker.js";
import type { Target } from "../../../core/protocol.js";
import { abortError, RpcError, toRpcError } from "../../../core/rpc-error.js";
import type { JavaMethod, Method, Service } from "../../../core/service.js";
import { integerOr } from "../../../core/url-params.js";
import { Timeouts } from "../../connection/timeouts.js";
import type { ServerEnvironment } from "../../serving.js";
import { OutgoingCall } from "../client/call.js";
import { ClientCodec, type Route } from "../client/codec.js";
import type { Request } from "../server/request-reader.js";
import { callbackRole } from "../wire/body.js";
import type { Channel, ReverseHandler } from "../wire/channel.js";
import type { Frame, Header } from "../wire/frame.js";
import {
  checkRoom,
  closedError,
  INSTANCE_KEY,
  idKey,
  releasedError,
  type Setting,
  UNSENT_PAYLOADS,
} from "./settings.js";

const MAX_SERIAL = 2 ** 30 - 1;

interface Entry {
  readonly stub: object;
  readonly release: AbortController;
}

/** The provider's end: the stubs of the objects that a consumer has passed over one connection, and their calls. */
export class CallbackStubs implements ReverseHandler {
  readonly #channel: Channel;
  readonly #environment: ServerEnvironment;
  readonly #codec: ClientCodec;
  readonly #timeouts = new Timeouts<OutgoingCall>((call) => call.expire());
  /** By interface and id. */
  readonly #entries = new Map<string, Map<string, Entry>>();
  readonly #sent = new Map<number, OutgoingCall>();
  #serial = 0;

  constructor(channel: Channel, environment: ServerEnvironment, { all }: Serializers) {
    this.#channel = channel;
    this.#environment = environment;
    this.#codec = new ClientCodec(
      { application: environment.application ?? "", limits: environment.limits },
      all.map(({ serialization }) => serialization),
    );
  }

  /** Runs a request with stubs in the place of its callback arguments. Throws an RpcError if they cannot be made. */
  invoke(request: Request, invocation: Invocation): Promise<Result> {
    const { exported, method } = request.to;
    if (!this.#channel.open) throw closedError();
    const setting: Setting = (key) => exported.params?.get(key);
    const added: (() => void)[] = [];
    const forget = (error: unknown): never => {
      for (const release of added) release();
      throw error;
    };
    const stubOf = (value: unknown, index: number): unknown => {
      const { name, listener } = method.parameters[index] ?? {};
      const role = callbackRole(method, index, setting);
      const id = invocation.attachments[idKey(index)];
      // Java passes attachments on, so an id beside a value is that of another call.
      if (listener === undefined || (role === undefined && (id === undefined || value !== null))) return value;
      const refuse = (why: string): RpcError => new RpcError("invalid_argument", `${name} of ${method.name}: ${why}`);
      if (role === undefined) throw refuse("a callback came, but the provider's callbackArguments do not list it");
      if (typeof id !== "string" || !/^-?\d{1,10}$/.test(id)) {
        throw refuse(`expected a callback; a bare URL needs ${method.name}.${index}.callback=${role === "callback"}`);
      }
      const entries = this.#entries.get(listener.name) ?? new Map<string, Entry>();
      this.#entries.set(listener.name, entries);
      const known = entries.get(id);
      const release = (): void => {
        entries.get(id)?.release.abort(releasedError());
        entries.delete(id);
      };
      if (role === "release") release();
      if (role === "release" || known !== undefined) return known?.stub ?? null;
      checkRoom(listener, entries.size, setting);
      const entry = this.#open(listener, targetOf(listener, id, request, setting));
      entries.set(id, entry);
      added.push(release);
      return entry.stub;
    };
    try {
      const args = invocation.args.map(stubOf);
      return exported.invoker.invoke({ ...invocation, args }).catch((error: RpcError) => {
        // As the consumer does, which keeps its object only after a call that may have run.
        if (error.code === "deadline_exceeded" || error.code === "canceled") throw error;
        return forget(error);
      });
    } catch (error) {
      return forget(error);
    }
  }

  send(call: OutgoingCall): void {
    const { queuedCalls, payloadBytes } = this.#environment.limits;
    try {
      if (!this.#channel.open) throw closedError();
      if (this.#sent.size >= queuedCalls) {
        throw new RpcError("resource_exhausted", `limits.queuedCalls (${queuedCalls}) callbacks are awaiting replies`);
      }
      if (this.#channel.unsentBytes > UNSENT_PAYLOADS * payloadBytes) {
        throw new RpcError("resource_exhausted", "the consumer does not read its callbacks");
      }
      this.#serial = (this.#serial % MAX_SERIAL) + 1;
      call.idLow = this.#serial;
      this.#channel.write(this.#codec.encodeRequest(call));
      this.#sent.set(call.idLow, call);
    } catch (error) {
      call.fail(toRpcError(error, "invalid_argument"));
    }
  }

  withdraw(call: OutgoingCall): void {
    this.#sent.delete(call.idLow);
  }

  onFrame(frame: Frame): void {
    const call = this.#sent.get(frame.idLow);
    try {
      call?.succeed(this.#codec.decodeResponse(frame, call.route));
    } catch (error) {
      call?.fail(toRpcError(error, "internal"));
    }
  }

  onOversized({ idLow }: Header, bodyBytes: number): void {
    const message = `the reply of ${bodyBytes} bytes is over limits.payloadBytes (${this.#environment.limits.payloadBytes})`;
    this.#sent.get(idLow)?.fail(new RpcError("resource_exhausted", message));
  }

  onClose(): void {
    for (const call of this.#timeouts.clear()) call.fail(closedError());
    for (const entries of this.#entries.values())
      for (const { release } of entries.values()) release.abort(closedError());
    this.#entries.clear();
  }

  #open(listener: Service, target: Target): Entry {
    const release = new AbortController();
    const routes = new Map<Method, Route>();
    const invoke = async (invocation: Invocation): Promise<Result> => {
      const { method, options } = invocation;
      // A stub's caller adds its own stack to what it is thrown.
      if (release.signal.aborted) throw this.#channel.open ? releasedError() : closedError();
      if (options.signal?.aborted) throw abortError(options.signal);
      if (method.kind !== "unary") throw new RpcError("unimplemented", "the dubbo protocol cannot carry streams");
      const route = routes.get(method) ?? this.#codec.route(target, method as JavaMethod);
      routes.set(method, route);
      // A handler may pass on the attachments that it got, which must not name another object.
      const attachments = { ...invocation.attachments, ...target.attachments };
      const call = new OutgoingCall({ ...invocation, attachments }, route, this.#timeouts, this);
      this.send(call);
      return call.result;
    };
    const stub = createStub(listener as Service<object>, { invoke }, new InFlight());
    return { stub: Object.assign(stub, { $class: listener.name, $signal: release.signal }), release };
  }
}

/** A Java consumer exports its object with the group and the token of the provider's URL, and without a version. */
function targetOf({ name }: Service, id: string, { to, serializer }: Request, setting: Setting): Target {
  const { token } = to.attachments;
  const params = new Map([["prefer.serialization", serializer.serialization.name]]);
  const settings = { timeoutMs: integerOr(setting("timeout"), 0) || undefined, oneway: false };
  return {
    url: { protocol: "dubbo", host: "", port: 0, path: name, params },
    interfaceName: name,
    group: to.exported.group,
    version: "",
    attachments: { [INSTANCE_KEY]: id, ...(token !== undefined && { token }) },
    setting: (key) => (key === "dialect" && to.dubbox ? "dubbox" : undefined),
    settings: () => settings,
  };
}
