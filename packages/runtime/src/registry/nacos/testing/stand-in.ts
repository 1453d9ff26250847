import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import type { Invocation } from "../../../core/invoker.js";
import type { Logger } from "../../../core/logger.js";
import type { ClientProtocol } from "../../../core/protocol.js";
import type { JsonObject } from "../../../text/json-values.js";
import type { BrowsableConnection } from "../../browsable.js";
import { parseRegistryAddress } from "../../registry-address.js";
import { connectNacos } from "../connect.js";
import type { Payload } from "../gen/nacos/payload_pb.js";

type HttpAnswers = Record<
  string,
  (query: URLSearchParams, body: string, headers: IncomingHttpHeaders) => [number, unknown]
>;
type GrpcAnswers = Record<string, (request: JsonObject) => object | undefined>;

export const refusal = (errorCode: number, message = "no") => ({ resultCode: 500, errorCode, message });
const pack = (type: string, json: object) => ({ head: { type }, body: { json: Buffer.from(JSON.stringify(json)) } });

/** The body's own `type` becomes `action`. */
function unpack({ head, body }: Payload): JsonObject {
  const json = JSON.parse(String(body?.json));
  return { ...json, action: json.type, ...head };
}

/** A scripted server. `http` has an answer for each path, and `grpc` for each type of request; others succeed. */
export async function standIn(http: HttpAnswers = {}, grpc: GrpcAnswers = {}) {
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://localhost");
    const [status, body] = http[pathname]?.(searchParams, await text(request), request.headers) ?? [404, ""];
    response.writeHead(status).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  const asked: JsonObject[] = [];
  const answers: JsonObject[] = [];
  const losses: string[] = [];
  const warnings: string[] = [];
  /** For each gRPC connection, the stream of the server's requests. A request's `connection` is an index into it. */
  const connections: PassThrough[] = [];
  const logger = { warn: (_: object, message: string) => void warnings.push(message) } as Logger;

  function createClient(): ClientProtocol {
    const pushes = new PassThrough({ objectMode: true });
    const connection = connections.push(pushes) - 1;
    const invoke = async ({ method, args: [request] }: Invocation) => {
      if (method.kind !== "unary") {
        (request as PassThrough).on("data", (answer) => answers.push(unpack(answer)));
        return { value: pushes };
      }
      const question: JsonObject = { ...unpack(request as Payload), connection };
      asked.push(question);
      return { value: pack("", { resultCode: 200, ...(await grpc[String(question.type)]?.(question)) }) };
    };
    return { refer: () => ({ invoke }), close: async () => void pushes.end() } as unknown as ClientProtocol;
  }

  return {
    port,
    asked,
    answers,
    losses,
    warnings,
    connections,
    push: (type: string, json: object) => connections.at(-1)?.write(pack(type, json)),
    async connect(query = "", previous?: BrowsableConnection) {
      const address = parseRegistryAddress(`nacos://127.0.0.1:${port}?nacos.server.grpc.port.offset=-1&${query}`);
      const onLost = (cause: Error) => losses.push(cause.message);
      const options = { logger, signal: new AbortController().signal, previous, onLost };
      const connection = await connectNacos(address, options, createClient);
      onTestFinished(() => connection.close());
      return connection;
    },
  };
}
