import type { Invocation, Result } from "../../core/invoker.js";
import type { ClientEnvironment, ClientProtocol, Target } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import { TickShape } from "../../v8/tick-shape.js";
import { SubchannelEndpoint } from "../connection/endpoint.js";
import { SubchannelPool } from "../connection/subchannel-pool.js";
import { Timeouts } from "../connection/timeouts.js";
import { type CallPlan, ClientCall } from "./client/call.js";
import { type ClientConnection, createConnector } from "./client/connection.js";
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

  const planner: Planner = (endpoint, target, method) => {
    const headers = new RequestHeaders(target, method, application, compression);
    return { target, endpoint, headers, codec: codecs.of(method), compression, payloadBytes, timeouts };
  };
  const client = {
    tickShape: new TickShape(),
    refer: (target: Target) => new TripleEndpoint(target, pool, planner),
    async close(): Promise<void> {
      await pool.close();
      for (const call of timeouts.clear()) call.fail(new RpcError("unavailable", "the app has stopped"));
    },
  };
  return client;
}

type Planner = (endpoint: TripleEndpoint, target: Target, method: Method) => CallPlan;

class TripleEndpoint extends SubchannelEndpoint<ClientConnection> {
  readonly #target: Target;
  readonly #planner: Planner;
  readonly #plans = new WeakMap<Method, CallPlan>();

  constructor(target: Target, pool: SubchannelPool<ClientConnection>, planner: Planner) {
    super(pool, target.url);
    this.#target = target;
    this.#planner = planner;
  }

  invoke(invocation: Invocation): Promise<Result> {
    const { method } = invocation;
    let plan = this.#plans.get(method);
    if (plan === undefined) {
      plan = this.#planner(this, this.#target, method);
      this.#plans.set(method, plan);
    }
    return new ClientCall(plan, invocation).run();
  }
}
