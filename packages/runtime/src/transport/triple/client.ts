import type { ClientEnvironment, ClientProtocol, Endpoint, Target } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import { TickShape } from "../../v8/tick-shape.js";
import { SubchannelPool } from "../connection/subchannel-pool.js";
import { Timeouts } from "../connection/timeouts.js";
import { type CallPlan, ClientCall } from "./client/call.js";
import { createConnector } from "./client/connection.js";
import { PendingCalls } from "./client/pending-calls.js";
import { RequestHeaders } from "./client/request-headers.js";
import { MethodCodecs } from "./codec/method-codec.js";
import type { Compression } from "./wire/framing.js";

export interface TripleClientOptions {
  /** How requests are compressed. Responses in gzip are always understood. Default `identity`. */
  readonly compression?: Compression | undefined;
}

/** Calls Triple providers and gRPC servers, over one HTTP/2 connection for each address. */
export function createTripleClient(environment: ClientEnvironment, options: TripleClientOptions = {}): ClientProtocol {
  const { application, limits } = environment;
  const { payloadBytes } = limits;
  const { compression = "identity" } = options;
  const pool = new SubchannelPool(environment, createConnector(environment));
  const codecs = new MethodCodecs(limits);
  const timeouts = new Timeouts<ClientCall>((call) => call.expire());

  function refer(target: Target): Endpoint {
    const { subchannel, release } = pool.acquire(target.url);
    const pending = new PendingCalls(subchannel, limits.queuedCalls);
    const plans = new WeakMap<Method, CallPlan>();
    const plan = (method: Method): CallPlan => {
      const headers = new RequestHeaders(target, method, application, compression);
      const made = {
        target,
        subchannel,
        pending,
        headers,
        codec: codecs.of(method),
        compression,
        payloadBytes,
        timeouts,
      };
      plans.set(method, made);
      return made;
    };
    return {
      get available() {
        return subchannel.available;
      },
      invoke: (invocation) => new ClientCall(plans.get(invocation.method) ?? plan(invocation.method), invocation).run(),
      async connect() {
        await subchannel.connect();
      },
      close: release,
    };
  }

  const client = {
    tickShape: new TickShape(),
    refer,
    async close(): Promise<void> {
      await pool.close();
      for (const call of timeouts.clear()) call.fail(new RpcError("unavailable", "the app has stopped"));
    },
  };
  return client;
}
