import { backoffMs } from "../../async/timers.js";
import type { Invocation, Result } from "../../core/invoker.js";
import {
  type ClientEnvironment,
  type ClientProtocol,
  defaultTimeoutMs,
  type Endpoint,
  type Target,
} from "../../core/protocol.js";
import { abortError, RpcError, toRpcError } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import { queueFull } from "../connection/endpoint.js";
import { Attempt } from "./client/attempt.js";
import { Connections, type Sending } from "./client/connections.js";
import { type Plan, planCall } from "./client/plan.js";
import { type OutgoingRequest, preferredType, RequestBuilder } from "./client/request-builder.js";
import { isBytes } from "./wire/arguments.js";
import { attachmentHeaders } from "./wire/attachment-headers.js";
import { JsonCodecs } from "./wire/json-codecs.js";
import { ANY, EVENTS, JSON_TYPE } from "./wire/media-type.js";

/** What the endpoints of one client share. */
interface Shared {
  readonly environment: ClientEnvironment;
  readonly connections: Connections;
  readonly codecs: JsonCodecs;
  readonly attempts: Set<Attempt>;
  closed: boolean;
}

/** Calls `rest://` providers over HTTP/1.1, by the first route of each method. */
export function createRestClient(environment: ClientEnvironment): ClientProtocol {
  const connections = new Connections(environment);
  const codecs = new JsonCodecs(environment.limits, true);
  const shared: Shared = { environment, connections, codecs, attempts: new Set(), closed: false };
  return {
    refer: (target) => new RestEndpoint(target, shared),
    async close() {
      shared.closed = true;
      for (const attempt of shared.attempts) attempt.fail(closedError());
      connections.close();
    },
  };
}

class RestEndpoint implements Endpoint {
  readonly #target: Target;
  readonly #shared: Shared;
  readonly #plans = new WeakMap<Method, Promise<Plan>>();
  #inFlight = 0;
  #failures = 0;
  #downUntil = 0;

  constructor(target: Target, shared: Shared) {
    this.#target = target;
    this.#shared = shared;
  }

  get available(): boolean {
    return this.#failures === 0 || performance.now() >= this.#downUntil;
  }

  connect(): Promise<void> {
    return this.#watch(this.#shared.connections.probe(this.#target.url));
  }

  /** Connections that fall idle close by themselves. */
  close(): void {}

  async invoke(invocation: Invocation): Promise<Result> {
    const { service, method, options } = invocation;
    const { environment, connections, codecs, attempts } = this.#shared;
    const settings = this.#target.settings(method);
    const timeoutMs = options.timeoutMs ?? settings.timeoutMs ?? defaultTimeoutMs("rest");
    const streams = method.kind !== "unary";
    const planning = this.#plans.get(method) ?? planCall(this.#target, service, method, codecs);
    this.#plans.set(method, planning);
    let plan: Plan;
    let sending: Sending;
    try {
      plan = await planning;
      const request = await this.#requestFor(invocation, plan, streams ? options.timeoutMs : timeoutMs);
      this.#admit(options.signal);
      sending = connections.send(this.#target.url, request);
    } catch (error) {
      throw toRpcError(error, "invalid_argument");
    }
    this.#inFlight++;
    const attempt: Attempt = new Attempt(sending, environment.limits, timeoutMs, options.signal, () => {
      if (attempts.delete(attempt)) this.#inFlight--;
    });
    attempts.add(attempt);
    if (streams) return this.#watch(attempt.stream(plan.caller, messageType(plan), options.timeoutMs !== undefined));
    const result = this.#watch(attempt.unary(plan.caller));
    if (!settings.oneway) return result;
    const written = new Promise((resolve) => sending.request.once("finish", resolve));
    await Promise.race([written, result]);
    return { value: undefined, exception: undefined, attachments: {} };
  }

  #admit(signal: AbortSignal | undefined): void {
    const { queuedCalls } = this.#shared.environment.limits;
    if (this.#shared.closed) throw closedError();
    if (signal?.aborted) throw abortError(signal);
    if (this.#inFlight >= queuedCalls) throw queueFull(queuedCalls);
  }

  async #requestFor(
    { method, args, attachments }: Invocation,
    plan: Plan,
    timeoutMs: number | undefined,
  ): Promise<OutgoingRequest> {
    const { application, limits } = this.#shared.environment;
    const { url, group, version, interfaceName } = this.#target;
    const builder = new RequestBuilder(plan.route, plan.pattern);
    plan.caller.fill(builder, args);
    const request = await builder.finish();
    if (Buffer.byteLength(request.body ?? "") > limits.payloadBytes) {
      throw new RpcError(
        "resource_exhausted",
        `the request is larger than limits.payloadBytes (${limits.payloadBytes})`,
      );
    }
    const headers = attachmentHeaders({ ...this.#target.attachments, ...attachments }, url.params.get("release"));
    const shape = plan.caller.resultShape;
    const takesAny =
      (method.kind !== "unary" && plan.route.produces !== undefined) || (shape !== undefined && isBytes(shape));
    headers.accept = takesAny ? ANY : preferredType(plan.route.produces);
    headers["rest-service-path"] = interfaceName;
    if (group !== "") headers["rest-service-group"] = group;
    if (version !== "") headers["rest-service-version"] = version;
    if (timeoutMs !== undefined && Number.isFinite(timeoutMs)) headers["tri-service-timeout"] = Math.ceil(timeoutMs);
    if (/^[!-~]+$/.test(application)) headers["tri-consumer-appname"] = application;
    return { ...request, headers: { ...headers, ...request.headers } };
  }

  /** After a failure to connect, the endpoint is unavailable for a time that grows with each further one. */
  async #watch<T>(work: Promise<T>): Promise<T> {
    try {
      const result = await work;
      this.#failures = 0;
      return result;
    } catch (error) {
      const refused = error instanceof RpcError && error.undelivered && this.available;
      if (refused) this.#downUntil = performance.now() + backoffMs(this.#failures++, 200, 5000);
      throw error;
    }
  }
}

/** A route that produces `text/event-stream` sends strings bare, and all else as JSON. */
function messageType({ route, caller }: Plan): string {
  const type = preferredType(route.produces);
  return type === EVENTS && caller.resultShape?.className !== "java.lang.String" ? JSON_TYPE : type;
}

function closedError(): RpcError {
  return new RpcError("canceled", "the client has closed");
}
