import type { ClientEnvironment, ClientProtocol, Endpoint, Target } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import { ConnectionPool } from "../connection-pool.js";
import { Timeouts } from "../timeouts.js";
import { type CallPlan, ClientCall } from "./calling/call.js";
import { createConnector } from "./calling/connection.js";
import { Lobby } from "./calling/lobby.js";
import { RequestHeaders } from "./calling/request-headers.js";
import { MethodCodecs } from "./codec/method-codec.js";
import type { Compression } from "./wire/framing.js";
import { TickShape } from "./wire/tick-shape.js";

export interface TripleClientOptions {
  /** How requests are compressed. Responses in gzip are always understood. Default `identity`. */
  readonly compression?: Compression | undefined;
}

/** Calls Triple providers and gRPC servers, over one HTTP/2 connection for each address. */
export function createTripleClient(environment: ClientEnvironment, options: TripleClientOptions = {}): ClientProtocol {
  const { application, limits } = environment;
  const { payloadBytes } = limits;
  const { compression = "identity" } = options;
  const pool = new ConnectionPool(environment, createConnector(environment));
  const codecs = new MethodCodecs(limits);
  const timeouts = new Timeouts<ClientCall>((call) => call.expire());

  function refer(target: Target): Endpoint {
    const { link, release } = pool.acquire(target.url);
    const lobby = new Lobby(link, limits.queuedCalls);
    const plans = new WeakMap<Method, CallPlan>();
    const plan = (method: Method): CallPlan => {
      const headers = new RequestHeaders(target, method, application, compression);
      const made = { target, link, lobby, headers, codec: codecs.of(method), compression, payloadBytes, timeouts };
      plans.set(method, made);
      return made;
    };
    return {
      get available() {
        return link.available;
      },
      invoke: (invocation) => new ClientCall(plans.get(invocation.method) ?? plan(invocation.method), invocation).run(),
      async connect() {
        await link.connect();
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
