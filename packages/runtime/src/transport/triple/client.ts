import type { Serialization } from "../../codecs/serialization.js";
import type { Compression } from "../../core/invoker.js";
import type { ClientEnvironment, ClientProtocol, Target } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import { type MethodPlanner, SubchannelEndpoint } from "../connection/endpoint.js";
import { SubchannelPool } from "../connection/subchannel-pool.js";
import { Timeouts } from "../connection/timeouts.js";
import { ClientCall } from "./client/call.js";
import { type ClientConnection, createConnector } from "./client/connection.js";
import { RequestHeaders } from "./client/request-headers.js";
import { MethodCodecs } from "./codec/method-codecs.js";
import { sizeLimits } from "./wire/size-limit.js";

export interface TripleClientOptions {
  /** How requests are compressed. Compressed responses are always understood. Default `identity`. */
  readonly compression?: Compression | undefined;
  /** A client that calls only protobuf methods needs none. */
  readonly serializations?: readonly Serialization[];
}

/** Calls Triple providers and gRPC servers, over one HTTP/2 connection for each address. */
export function createTripleClient(environment: ClientEnvironment, options: TripleClientOptions = {}): ClientProtocol {
  const { application, limits } = environment;
  const sizes = sizeLimits(limits);
  const { compression = "identity", serializations = [] } = options;
  const pool = new SubchannelPool(environment, createConnector(environment));
  const codecs = new MethodCodecs(serializations, limits);
  const timeouts = new Timeouts<ClientCall>((call) => call.expire());

  const plan: MethodPlanner<ClientConnection> = (method, endpoint) => {
    const headers = new RequestHeaders(
      endpoint.target,
      method,
      application,
      environment.tls === undefined ? "http" : "https",
    );
    const codec = codecs.calling(method, endpoint.target.url);
    const shared = { endpoint, headers, codec, compression, sizes, timeouts };
    return (invocation) => new ClientCall(shared, invocation).run();
  };
  return {
    refer: (target: Target) => new SubchannelEndpoint(target, pool, plan),
    async close(): Promise<void> {
      await pool.close();
      for (const call of timeouts.clear()) call.fail(new RpcError("unavailable", "the app has stopped"));
    },
  };
}
