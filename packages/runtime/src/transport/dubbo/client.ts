import type { Invocation, Result } from "../../core/invoker.js";
import type { ClientEnvironment, ClientProtocol, Endpoint, Target } from "../../core/protocol.js";
import { abortError, RpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import type { Address } from "../connection/subchannel.js";
import { type Lease, SubchannelPool } from "../connection/subchannel-pool.js";
import { Timeouts } from "../connection/timeouts.js";
import { OutgoingCall } from "./client/call.js";
import { ClientCodec, type Route } from "./client/codec.js";
import { ClientConnection } from "./client/connection.js";

/** As much as Node.js itself reads at a time. */
const READ_BYTES = 64 * 1024;

/** What all of a client's endpoints share. */
interface Shared {
  readonly environment: ClientEnvironment;
  readonly codec: ClientCodec;
  readonly timeouts: Timeouts<OutgoingCall>;
}

export function createDubboClient(environment: ClientEnvironment): ClientProtocol {
  const codec = new ClientCodec(environment);
  const timeouts = new Timeouts<OutgoingCall>((call) => call.expire());
  const shared = { environment, codec, timeouts };
  // A Java provider sends no heartbeats, and hangs up after three of the intervals that its URL names.
  const heartbeats = new WeakMap<Address, number>();
  const heartbeatOf = (address: Address): number => heartbeats.get(address) ?? environment.heartbeatMs;
  const targets = new WeakMap<Address, Target>();
  const pool = new SubchannelPool(environment, {
    readBuffer: Buffer.allocUnsafeSlow(READ_BYTES),
    async open(socket, { address }) {
      const connection = new ClientConnection(socket, environment, codec, timeouts, () => targets.get(address));
      connection.quicken(heartbeatOf(address));
      await connection.greet();
      if (connection.draining) throw new Error("the provider is stopping");
      return connection;
    },
  });
  return {
    refer(target) {
      const lease = pool.acquire(target.url);
      const { address, current } = lease.subchannel;
      targets.set(address, target);
      const heartbeatMs = Number(target.url.params.get("heartbeat"));
      if (heartbeatMs > 0 && heartbeatMs < heartbeatOf(address)) {
        heartbeats.set(address, heartbeatMs);
        current?.quicken(heartbeatMs);
      }
      return new DubboEndpoint(target, lease, shared);
    },
    close() {
      for (const call of timeouts.clear()) call.fail(new RpcError("canceled", "the app has stopped"));
      return pool.close();
    },
  };
}

class DubboEndpoint implements Endpoint {
  readonly #target: Target;
  readonly #lease: Lease<ClientConnection>;
  readonly #shared: Shared;
  #routes: WeakMap<Method, Route> | undefined;
  /** The calls that wait for the connection to open. */
  #waiting: Set<OutgoingCall> | undefined;

  constructor(target: Target, lease: Lease<ClientConnection>, shared: Shared) {
    this.#target = target;
    this.#lease = lease;
    this.#shared = shared;
  }

  get available(): boolean {
    return this.#lease.subchannel.available;
  }

  invoke(invocation: Invocation): Promise<Result> {
    const { method, options } = invocation;
    if (options.signal?.aborted) return Promise.reject(abortError(options.signal));
    const route = this.#routes?.get(method) ?? this.#addRoute(method);
    if (route instanceof RpcError) return Promise.reject(route);
    const call = new OutgoingCall(invocation, route, this.#shared.timeouts);
    const connection = this.#lease.subchannel.current;
    if (connection !== undefined && this.#waiting === undefined) connection.send(call);
    else call.enqueue(this.#waiting ?? this.#waitForConnection(), this.#shared.environment.limits);
    return call.result;
  }

  async connect(): Promise<void> {
    await this.#lease.subchannel.connect();
  }

  close(): void {
    this.#lease.release();
  }

  #addRoute(method: Method): Route | RpcError {
    if (method.format !== "java" || method.kind !== "unary") {
      const what = method.format === "java" ? "streams" : "protobuf messages";
      return new RpcError("unimplemented", `the dubbo protocol cannot carry ${what}; use tri://`, {
        undelivered: true,
      });
    }
    const route = this.#shared.codec.route(this.#target, method);
    this.#routes ??= new WeakMap();
    this.#routes.set(method, route);
    return route;
  }

  #waitForConnection(): Set<OutgoingCall> {
    const waiting = new Set<OutgoingCall>();
    const release = (proceed: (call: OutgoingCall) => void): void => {
      this.#waiting = undefined;
      for (const call of waiting) {
        call.dequeue();
        proceed(call);
      }
    };
    this.#waiting = waiting;
    this.#lease.subchannel.connect().then(
      (connection) => release((call) => connection.send(call)),
      (error: RpcError) => release((call) => call.fail(error)),
    );
    return waiting;
  }
}
