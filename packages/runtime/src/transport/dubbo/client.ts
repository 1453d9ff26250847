import type { Invocation, Result } from "../../core/invoker.js";
import type { ClientEnvironment, ClientProtocol, Target } from "../../core/protocol.js";
import { abortError, RpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import { SubchannelEndpoint } from "../connection/endpoint.js";
import type { Address } from "../connection/subchannel.js";
import { SubchannelPool } from "../connection/subchannel-pool.js";
import { Timeouts } from "../connection/timeouts.js";
import { OutgoingCall } from "./client/call.js";
import { ClientCodec, type Route } from "./client/codec.js";
import { ClientConnection } from "./client/connection.js";

/** As much as Node.js itself reads at a time. */
const READ_BYTES = 64 * 1024;

/** What all of a client's endpoints share. */
interface Shared {
  readonly codec: ClientCodec;
  readonly timeouts: Timeouts<OutgoingCall>;
}

export function createDubboClient(environment: ClientEnvironment): ClientProtocol {
  const codec = new ClientCodec(environment);
  const timeouts = new Timeouts<OutgoingCall>((call) => call.expire());
  const shared = { codec, timeouts };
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
      const endpoint = new DubboEndpoint(target, pool, shared);
      const { address, current } = endpoint.subchannel;
      targets.set(address, target);
      const heartbeatMs = Number(target.url.params.get("heartbeat"));
      if (heartbeatMs > 0 && heartbeatMs < heartbeatOf(address)) {
        heartbeats.set(address, heartbeatMs);
        current?.quicken(heartbeatMs);
      }
      return endpoint;
    },
    close() {
      for (const call of timeouts.clear()) call.fail(new RpcError("canceled", "the app has stopped"));
      return pool.close();
    },
  };
}

class DubboEndpoint extends SubchannelEndpoint<ClientConnection> {
  readonly #target: Target;
  readonly #shared: Shared;
  #routes: WeakMap<Method, Route> | undefined;

  constructor(target: Target, pool: SubchannelPool<ClientConnection>, shared: Shared) {
    super(pool, target.url);
    this.#target = target;
    this.#shared = shared;
  }

  invoke(invocation: Invocation): Promise<Result> {
    const { method, options } = invocation;
    if (options.signal?.aborted) return Promise.reject(abortError(options.signal));
    const route = this.#routes?.get(method) ?? this.#addRoute(method);
    if (route instanceof RpcError) return Promise.reject(route);
    const call = new OutgoingCall(invocation, route, this.#shared.timeouts, this);
    this.send(call);
    return call.result;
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
}
