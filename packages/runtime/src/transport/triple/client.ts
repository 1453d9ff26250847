import type { Serialization } from "../../codecs/serialization.js";
import type { Compression, Invoker } from "../../core/invoker.js";
import type { ClientEnvironment, ClientProtocol, Target } from "../../core/protocol.js";
import { RpcError } from "../../core/rpc-error.js";
import { isUndecided } from "../../core/serialization-names.js";
import type { Method } from "../../core/service.js";
import { type MethodPlanner, SubchannelEndpoint } from "../connection/endpoint.js";
import type { Address } from "../connection/subchannel.js";
import { SubchannelPool } from "../connection/subchannel-pool.js";
import { Timeouts } from "../connection/timeouts.js";
import { askSerialization } from "./client/ask-serialization.js";
import { type CallPlan, ClientCall } from "./client/call.js";
import { type ClientConnection, createConnector } from "./client/connection.js";
import { RequestHeaders } from "./client/request-headers.js";
import type { MethodCodec } from "./codec/method-codec.js";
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
  const codecs = new MethodCodecs(serializations, limits);
  const timeouts = new Timeouts<ClientCall>((call) => call.expire());
  const scheme = environment.tls === undefined ? "http" : "https";
  /** For an address whose URL names no serialization: a service there, and what the provider has shown to need. */
  const undecided = new WeakMap<Address, { readonly target: Target; needs?: string | undefined }>();

  const invoker = (method: Method, endpoint: CallPlan["endpoint"], codec: MethodCodec): Invoker["invoke"] => {
    const headers = new RequestHeaders(endpoint.target, method, application, scheme);
    const shared = { endpoint, headers, codec, compression, sizes, timeouts };
    return (invocation) => new ClientCall(shared, invocation).run();
  };
  const codecIn = (name: string, method: Method, { url }: Target): MethodCodec =>
    codecs.calling(method, { ...url, params: new Map([["serialization", name]]) });

  const connector = createConnector(environment);
  const pool = new SubchannelPool<ClientConnection>(environment, {
    ...connector,
    async open(socket, opening) {
      const connection = await connector.open(socket, opening);
      const asked = undecided.get(opening.address);
      if (asked === undefined) return connection;
      const { target } = asked;
      const direct: CallPlan["endpoint"] = {
        target,
        subchannel: { current: connection },
        send: (call) => call.join(connection),
        withdraw() {},
      };
      asked.needs = await askSerialization(
        connection,
        serializations,
        environment.connectTimeoutMs * 0.45,
        (name, echo) => invoker(echo, direct, codecIn(name, echo, target)),
      );
      return connection;
    },
  });

  const plan: MethodPlanner<ClientConnection> = (method, endpoint) => {
    const { target, subchannel } = endpoint;
    const codec = codecs.calling(method, target.url);
    if (!isUndecided(target)) return invoker(method, endpoint, codec);
    let needed: MethodCodec | undefined;
    // A request is encoded once it has a connection, and a response names its own serialization.
    const encodeRequest: MethodCodec["encodeRequest"] = (args) => {
      const needs = undecided.get(subchannel.address)?.needs;
      if (needs === undefined) return codec.encodeRequest(args);
      needed ??= codecIn(needs, method, target);
      return needed.encodeRequest(args);
    };
    return invoker(method, endpoint, { ...codec, encodeRequest });
  };
  return {
    refer(target) {
      const endpoint = new SubchannelEndpoint(target, pool, plan);
      const { address } = endpoint.subchannel;
      if (isUndecided(target) && !undecided.has(address)) undecided.set(address, { target });
      return endpoint;
    },
    async close(): Promise<void> {
      await pool.close();
      for (const call of timeouts.clear()) call.fail(new RpcError("unavailable", "the app has stopped"));
    },
  };
}
