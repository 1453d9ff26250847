import type { Serialization } from "../../codecs/serialization.js";
import type { ClientEnvironment, ClientProtocol, Target } from "../../core/protocol.js";
import { abortError, RpcError } from "../../core/rpc-error.js";
import { isUndecided } from "../../core/serialization-names.js";
import { type MethodPlanner, SubchannelEndpoint } from "../connection/endpoint.js";
import type { Address } from "../connection/subchannel.js";
import { SubchannelPool } from "../connection/subchannel-pool.js";
import { Timeouts } from "../connection/timeouts.js";
import { OutgoingCall } from "./client/call.js";
import { ClientCodec } from "./client/codec.js";
import { ClientConnection } from "./client/connection.js";
import { callbackRole } from "./wire/body.js";

/** As much as Node.js itself reads at a time. */
const READ_BYTES = 64 * 1024;

export function createDubboClient(
  environment: ClientEnvironment,
  serializations: readonly Serialization[],
): ClientProtocol {
  const codec = new ClientCodec(environment, serializations);
  const timeouts = new Timeouts<OutgoingCall>((call) => call.expire());
  // A Java provider sends no heartbeats, and hangs up after three of the intervals that its URL names.
  const heartbeats = new WeakMap<Address, number>();
  const heartbeatOf = (address: Address): number => heartbeats.get(address) ?? environment.heartbeatMs;
  const targets = new WeakMap<Address, Target>();
  const undecided = new WeakMap<Address, Target>();
  const pool = new SubchannelPool(environment, {
    readBuffer: Buffer.allocUnsafeSlow(READ_BYTES),
    async open(socket, { address }) {
      const connection = new ClientConnection(socket, environment, codec, timeouts, () => targets.get(address));
      connection.channel.quicken(heartbeatOf(address));
      const asked = undecided.get(address);
      await (asked === undefined ? connection.channel.greet() : connection.greetAndAsk(asked));
      if (connection.draining) throw new Error("the provider is stopping");
      return connection;
    },
  });
  let callbacks: Promise<typeof import("./callbacks/callback-call.js")> | undefined;
  const plan: MethodPlanner<ClientConnection> = (method, endpoint) => {
    if (method.format !== "java" || method.kind !== "unary") {
      const what = method.format === "java" ? "streams" : "protobuf messages";
      const message = `the dubbo protocol cannot carry ${what}; use tri://`;
      return () => Promise.reject(new RpcError("unimplemented", message, { undelivered: true }));
    }
    const route = codec.route(endpoint.target, method);
    const { setting = () => undefined } = endpoint.target;
    if (
      method.parameters.some(({ listener }, index) => listener || callbackRole(method, index, setting) === "callback")
    ) {
      callbacks ??= import("./callbacks/callback-call.js");
      const [loading, client] = [callbacks, { environment, serializations, timeouts }];
      return async (invocation) => (await loading).callWithCallbacks(invocation, route, client, endpoint);
    }
    return (invocation) => {
      const { signal } = invocation.options;
      if (signal?.aborted) return Promise.reject(abortError(signal));
      const call = new OutgoingCall(invocation, route, timeouts, endpoint);
      endpoint.send(call);
      return call.result;
    };
  };
  return {
    refer(target) {
      const endpoint = new SubchannelEndpoint(target, pool, plan);
      const { address, current } = endpoint.subchannel;
      targets.set(address, target);
      if (isUndecided(target)) undecided.set(address, target);
      const heartbeatMs = Number(target.url.params.get("heartbeat"));
      if (heartbeatMs > 0 && heartbeatMs < heartbeatOf(address)) {
        heartbeats.set(address, heartbeatMs);
        current?.channel.quicken(heartbeatMs);
      }
      return endpoint;
    },
    close() {
      for (const call of timeouts.clear()) call.fail(new RpcError("canceled", "the app has stopped"));
      return pool.close();
    },
  };
}
