import { setMaxListeners } from "node:events";
import { PassThrough } from "node:stream";
import type { ConnectionOptions } from "node:tls";
import { create } from "@bufbuild/protobuf";
import { deferred } from "../../async/deferred.js";
import { finishesWithin } from "../../async/timers.js";
import { NO_ATTACHMENTS } from "../../core/invoker.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { ClientEnvironment, ClientProtocol, Endpoint } from "../../core/protocol.js";
import { messageOf, RpcError } from "../../core/rpc-error.js";
import type { Method, Service } from "../../core/service.js";
import { isObject, type JsonObject, parseJson } from "../../text/json-values.js";
import { limitHandshake } from "../attempts.js";
import type { Server } from "../registry-address.js";
import { BiRequestStream, Request } from "./gen/nacos/payload_dubbo.js";
import { type Payload, PayloadSchema } from "./gen/nacos/payload_pb.js";

/** Makes a gRPC client that shares no connection with any other. */
export type CreateGrpcClient = (environment: ClientEnvironment) => ClientProtocol;

/** The server's answer that it will not do what was asked. */
export class Refusal extends Error {
  /** Nacos's `errorCode`. */
  readonly code: unknown;

  constructor(code: unknown, message: string) {
    super(message);
    this.code = code;
  }
}

const SUCCESS = 200;
const UNKNOWN_CONNECTION = 301;
const REQUEST_TIMEOUT_MS = 10_000;
/** Java's pace. A server asks after a client that has been silent for 20 s, and then drops it. */
const HEALTH_CHECK_MS = 5000;
const SETUP_POLL_MS = 100;
const MAX_UNREAD_ANSWERS = 100_000;

/** None of an app's settings for its providers apply to the registry, and its link does the logging. */
const ENVIRONMENT: Omit<ClientEnvironment, "tls"> = {
  application: "",
  // Each change to a service brings all of its hosts.
  limits: { ...DEFAULT_LIMITS, payloadBytes: 32 * 1024 * 1024 },
  logger: { debug() {}, info() {}, warn() {}, error() {} },
  connectTimeoutMs: 3000,
  heartbeatMs: 60_000,
};

/**
 * One TCP connection to a server's gRPC port. Nacos ties registrations and subscriptions to it, so the
 * session ends at the first sign that the transport has lost or replaced it.
 */
export class Session {
  /** What to do with each type of request from the server. All are acknowledged. */
  readonly handlers = new Map<string, (request: JsonObject) => void>();
  readonly #client: ClientProtocol;
  readonly #server: Server;
  readonly #sibling: () => Session;
  readonly #requests: Endpoint;
  readonly #outbox = new PassThrough({ objectMode: true });
  readonly #ending = new AbortController();
  #closed: Promise<void> | undefined;
  #healthCheck: NodeJS.Timeout | undefined;
  #established = false;
  #clientIp = "";

  constructor(server: Server, tls: ConnectionOptions | undefined, createClient: CreateGrpcClient) {
    this.#server = server;
    this.#client = createClient({ ...ENVIRONMENT, tls });
    this.#sibling = () => new Session(server, tls, createClient);
    this.#requests = this.#refer(Request);
    // Every pause and HTTP request of the session listens to it.
    setMaxListeners(0, this.signal);
  }

  /** Aborts when the session ends, with the cause as its reason. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Resolves when the server knows this client. */
  async open(): Promise<void> {
    const { connectionId, supportAbilityNegotiation } = await this.ask("ServerCheckRequest", {});
    // The id is time_address_port. The console shows this address, and beta releases go by it.
    this.#clientIp = String(connectionId).split("_")[1] ?? "";
    const accepted = deferred<void>();
    this.handlers.set("SetupAckRequest", () => accepted.resolve());
    // Only a "naming" connection may register; any may use configurations.
    const labels = { source: "sdk", module: "naming" };
    this.#outbox.write(this.#pack("ConnectionSetupRequest", { clientVersion: "dubbo-ts", labels, abilityTable: {} }));
    this.#listen().catch((error: unknown) => this.end(error));
    while (!(await finishesWithin(accepted.promise, SETUP_POLL_MS))) {
      this.signal.throwIfAborted();
      // Servers before 2.3 accept in silence.
      if (supportAbilityNegotiation !== true)
        await this.ask("HealthCheckRequest", {}).then(
          () => accepted.resolve(),
          () => {},
        );
    }
    this.signal.throwIfAborted();
    this.#established = true;
    const check = (): Promise<unknown> => this.ask("HealthCheckRequest", {}).catch(() => {});
    this.#healthCheck = setInterval(check, HEALTH_CHECK_MS).unref();
  }

  /** Opens a further session with the same server. When one of the two ends, so does the other. */
  async another(): Promise<Session> {
    this.signal.throwIfAborted();
    const other = this.#sibling();
    this.signal.addEventListener("abort", () => other.end(this.signal.reason));
    other.signal.addEventListener("abort", () => this.end(other.signal.reason));
    const end = (cause: unknown): Promise<void> => other.end(cause);
    await limitHandshake(other.open(), REQUEST_TIMEOUT_MS, this.signal, end).catch(end);
    other.signal.throwIfAborted();
    return other;
  }

  async ask(type: string, request: object, headers: Record<string, string> = {}): Promise<JsonObject> {
    this.signal.throwIfAborted();
    const payload = await invoke(this.#requests, Request, this.#pack(type, request, headers)).catch(
      (error: unknown) => {
        // A request without an answer may yet be carried out, after those that were meant to follow it.
        const cause = new Error(`${type}: ${messageOf(error)}`);
        if (!(error instanceof RpcError && error.code === "resource_exhausted")) void this.end(cause);
        throw this.signal.reason ?? cause;
      },
    );
    const response = unpack(payload as Payload);
    if (response.resultCode === SUCCESS) return response;
    const { errorCode, message } = response;
    const refusal = new Refusal(errorCode, typeof message === "string" ? message : `${type} failed`);
    if (errorCode === UNKNOWN_CONNECTION && this.#established) void this.end(refusal);
    throw refusal;
  }

  /** Closes the connection, at which the server removes what it registered. The first cause counts. */
  end(cause: unknown): Promise<void> {
    clearInterval(this.#healthCheck);
    this.#closed ??= this.#client.close();
    this.#ending.abort(new Error(messageOf(cause)));
    return this.#closed;
  }

  async #listen(): Promise<never> {
    const requests = await invoke(this.#refer(BiRequestStream), BiRequestStream, this.#outbox);
    for await (const payload of requests as AsyncIterable<Payload>) {
      const type = payload.head?.type ?? "";
      // A cluster spreads its load with this. The address in it is ignored: only those in the URL are dialled.
      if (type === "ConnectResetRequest") throw new Error("the server asked for a new connection");
      if (this.#outbox.writableLength > MAX_UNREAD_ANSWERS) throw new Error("the server has stopped reading");
      const request = unpack(payload);
      this.handlers.get(type)?.(request);
      if (typeof request.requestId !== "string") continue;
      const answer = { requestId: request.requestId, resultCode: SUCCESS };
      this.#outbox.write(this.#pack(type.replace(/Request$/, "Response"), answer));
    }
    throw new Error("the server ended the session");
  }

  #refer({ name }: Service): Endpoint {
    return this.#client.refer({
      url: { protocol: "tri", ...this.#server, path: name, params: new Map() },
      interfaceName: name,
      group: "",
      version: "",
      attachments: NO_ATTACHMENTS,
      settings: () => ({ timeoutMs: REQUEST_TIMEOUT_MS, oneway: false }),
    });
  }

  #pack(type: string, body: object, headers: Record<string, string> = {}): Payload {
    const json = Buffer.from(JSON.stringify(body));
    return create(PayloadSchema, { head: { type, headers, clientIp: this.#clientIp }, body: { json } });
  }
}

async function invoke(endpoint: Endpoint, service: Service, request: unknown): Promise<unknown> {
  const method = service.methods[0] as Method;
  const invocation = { service, method, args: [request], attachments: NO_ATTACHMENTS, options: {}, context: undefined };
  const { value, exception } = await endpoint.invoke(invocation);
  if (exception !== undefined) throw exception;
  return value;
}

function unpack({ body }: Payload): JsonObject {
  const json = parseJson(new TextDecoder().decode(body?.json));
  return isObject(json) ? json : {};
}
