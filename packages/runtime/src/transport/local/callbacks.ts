import { Load } from "../../admission/concurrency.js";
import { InFlight } from "../../async/in-flight.js";
import { CallContext } from "../../call/call-context.js";
import { Implementation } from "../../call/implementation.js";
import { createStub } from "../../call/stub.js";
import type { Invocation, Peer, Result } from "../../core/invoker.js";
import type { ClientEnvironment } from "../../core/protocol.js";
import type { RpcError } from "../../core/rpc-error.js";
import type { JavaMethod, Service } from "../../core/service.js";
import { argumentOf } from "../dubbo/callbacks/argument.js";
import { checkRoom, closedError, releasedError, type Setting, tellReleased } from "../dubbo/callbacks/settings.js";
import type { Copier, JavaCopier } from "./copier.js";

interface Entry {
  readonly stub: object;
  readonly release: AbortController;
}

/** Argument callbacks within an app, which stands for their connection. */
export class LocalCallbacks {
  readonly #environment: ClientEnvironment;
  readonly #copier: JavaCopier;
  readonly #peer: Peer;
  readonly #entries = new Map<Service, Map<object, Entry>>();

  constructor(environment: ClientEnvironment, copier: JavaCopier, peer: Peer) {
    this.#environment = environment;
    this.#copier = copier;
    this.#peer = peer;
  }

  /** Copies a call's arguments, with stubs in the place of callbacks. */
  arguments(method: JavaMethod, values: readonly unknown[], copier: Copier, setting: Setting): unknown[] {
    const found = values.map((value, index) => argumentOf(method, index, value, setting));
    return copier.arguments(values.map((value, index) => (found[index] ? null : value))).map((copy, index) => {
      const argument = found[index];
      if (argument === undefined) return copy;
      const { listener, object, releases } = argument;
      const entries = this.#entries.get(listener) ?? new Map<object, Entry>();
      this.#entries.set(listener, entries);
      const known = entries.get(object);
      if (releases && entries.delete(object)) known?.release.abort(releasedError());
      if (releases || known !== undefined) return known?.stub ?? null;
      checkRoom(listener, entries.size, setting);
      const entry = this.#open(listener, object);
      entries.set(object, entry);
      return entry.stub;
    });
  }

  close(): void {
    for (const entries of this.#entries.values())
      for (const { release } of entries.values()) release.abort(closedError());
  }

  #open(listener: Service, object: object): Entry {
    const { limits, logger } = this.#environment;
    const release = new AbortController();
    const { signal } = release;
    signal.addEventListener("abort", () => tellReleased(object, signal.reason, logger));
    const implementation = new Implementation(listener, object, new Load(limits), logger);
    const invoke = async (invocation: Invocation): Promise<Result> => {
      if (signal.aborted) throw (signal.reason as RpcError).code === "canceled" ? releasedError() : closedError();
      const copier = this.#copier.between(invocation.method as JavaMethod, invocation.method as JavaMethod);
      const context = new CallContext(invocation.attachments, this.#peer, undefined);
      const result = await implementation.invoke({ ...invocation, args: copier.arguments(invocation.args), context });
      return result.exception === undefined ? { ...result, value: copier.result(result.value) } : result;
    };
    const stub = createStub(listener as Service<object>, { invoke }, new InFlight());
    return { stub: Object.assign(stub, { $class: listener.name, $signal: signal }), release };
  }
}
