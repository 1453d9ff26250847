import { MethodOptions_IdempotencyLevel } from "@bufbuild/protobuf/wkt";
import type { Compression } from "../../core/invoker.js";
import { RpcError, toRpcError } from "../../core/rpc-error.js";
import type { ProtoMethod } from "../../core/service.js";
import type { HttpServerOptions } from "../rest/options.js";
import { applyCors, type CorsPolicy, corsPolicy, preflightMethod, refuseCrossSite } from "../rest/server/cors.js";
import type { Exchange } from "../rest/server/exchange/exchange.js";
import type { Request } from "../rest/server/request.js";
import type { Response } from "../rest/server/response.js";
import type { ServerEnvironment } from "../serving.js";
import { ACCEPTED_ENCODINGS } from "../triple/wire/compression.js";
import { sizeLimits } from "../triple/wire/size-limit.js";
import { type RoutedRequest, WebCall, type WebEnvironment } from "./call.js";
import { connectStream, connectUnary } from "./connect.js";
import { type WebProtocolName, webProtocolOf } from "./detect.js";
import { grpcWeb } from "./grpc-web.js";
import { type EnvelopeProtocol, PROTOCOL_HEADERS, type WebProtocol } from "./protocol.js";
import { EnvelopeReply, type Reply, UnaryReply } from "./reply.js";
import { type WebRoute, WebRouter } from "./router.js";

/** Only a client of one of these protocols asks CORS for such a header. */
const MARKERS = /\b(?:x-grpc-web|connect-protocol-version|tri-protocol-version)\b/i;
const ADMITTED_HEADERS = [...PROTOCOL_HEADERS, "content-type", "x-user-agent"];

/** Who else would answer a path: a route of plain HTTP, the server that the app is mounted in, or nobody. */
export type Rival = "route" | "host" | undefined;

/** Serves the protobuf services to gRPC-Web, Connect and dubbo-js 3. */
export class WebServer {
  readonly #environment: WebEnvironment;
  readonly #options: HttpServerOptions;
  readonly #compression: Compression;
  readonly #router: WebRouter;

  constructor(environment: ServerEnvironment, options: HttpServerOptions) {
    const { verbose = false } = options;
    this.#environment = { ...environment, sizes: sizeLimits(environment.limits), verbose, inflated: { bytes: 0 } };
    this.#options = options;
    this.#compression = environment.compression ?? "identity";
    this.#router = new WebRouter(environment, options);
  }

  /** False leaves the request, with its body unread, to plain HTTP. Throws an HttpError if CORS refuses it. */
  serve(exchange: Exchange, request: Request, response: Response, rival: Rival): boolean {
    const name = webProtocolOf(request);
    if (name === undefined || preflightMethod(request) !== undefined) {
      return this.#preflight(exchange, request, response, rival);
    }
    const route = this.#router.route(request);
    const served = !(route instanceof RpcError);
    if (!served && rival === "host") return false;
    if (name === "connect" && rival === "route" && !(served && route.method.kind === "unary")) return false;

    const cors = served ? route.cors : corsPolicy(this.#options.cors, undefined);
    applyCors(cors, request, response.headers);
    if (this.#options.refuseCrossSite) refuseCrossSite(cors, request);
    const [protocol, reply] = this.#open(name, exchange, request, response);
    if (served) {
      const refusal = refusalOf(name, protocol, request, route.method);
      if (refusal === undefined) this.#call(route, { exchange, request, response, protocol, reply });
      else exchange.send(refusal.status, { ...response.headers, ...refusal.headers }, refusal.text);
    } else {
      if (reply instanceof UnaryReply) reply.errorStatus = 404;
      reply.end(route, {});
    }
    return true;
  }

  #open(
    name: WebProtocolName,
    exchange: Exchange,
    request: Request,
    { headers }: Response,
  ): [WebProtocol | EnvelopeProtocol, Reply] {
    if (name === "connect") {
      const protocol = connectUnary(request);
      return [protocol, new UnaryReply(exchange, request, protocol, headers)];
    }
    const protocol = name === "grpc-web" ? grpcWeb(request) : connectStream(request);
    return [protocol, new EnvelopeReply(exchange, request, protocol, headers)];
  }

  #call({ exported, method, codecs }: WebRoute, routed: Omit<RoutedRequest, "exported" | "method" | "codec">): void {
    const { protocol, reply, response } = routed;
    try {
      reply.setCompression(this.#compression);
      const codec = protocol.codecName === "json" ? codecs.json : codecs.proto;
      void new WebCall(this.#environment, { ...routed, exported, method, codec }).run();
    } catch (error) {
      response.headers[protocol.acceptHeader] = ACCEPTED_ENCODINGS;
      reply.end(toRpcError(error, "internal"), {});
    }
  }

  /** A preflight has no content type, so it is told from one for plain HTTP by the headers that it asks for. */
  #preflight(exchange: Exchange, request: Request, response: Response, rival: Rival): boolean {
    if (rival === "route" && !MARKERS.test(request.header("access-control-request-headers") ?? "")) return false;
    const policy: CorsPolicy | undefined = this.#router.anyRoute(request)?.cors;
    if (policy === undefined) return false;
    applyCors(
      { ...policy, allowedHeaders: [...policy.allowedHeaders, ...ADMITTED_HEADERS] },
      request,
      response.headers,
    );
    exchange.send(204, response.headers);
    return true;
  }
}

/** What is wrong below the level of the protocol, and so is answered by HTTP's own status. */
function refusalOf(name: WebProtocolName, { codecName }: WebProtocol, request: Request, { kind, proto }: ProtoMethod) {
  const refusal = (status: number, text: string, more = {}) => ({
    status,
    text,
    headers: { "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff", ...more },
  });
  const safe = name === "connect" && proto.idempotency === MethodOptions_IdempotencyLevel.NO_SIDE_EFFECTS;
  if (request.method !== "POST" && !(request.method === "GET" && safe)) {
    const hint = "; only a method with idempotency_level = NO_SIDE_EFFECTS also takes GET";
    return refusal(405, `${proto.name} takes POST${safe ? " and GET" : hint}`, { allow: safe ? "GET, POST" : "POST" });
  }
  if (codecName !== "proto" && codecName !== "json") {
    return refusal(415, `the codec ${JSON.stringify(codecName)} is not supported; proto and json are`);
  }
  if (name === "grpc-web" || (name === "connect") === (kind === "unary")) return undefined;
  return refusal(415, `${proto.name} takes application/${kind === "unary" ? "" : "connect+"}${codecName}`);
}
