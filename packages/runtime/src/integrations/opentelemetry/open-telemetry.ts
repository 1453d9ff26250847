/** Names and values follow OpenTelemetry's semantic conventions for RPC, version 1.45. */
import {
  type Attributes,
  type Context,
  context,
  type Histogram,
  metrics,
  propagation,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  type TextMapGetter,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import type { ClusterEvent } from "../../core/cluster-event.js";
import type { Attachments, Invocation } from "../../core/invoker.js";
import { messageOf, RpcError, type RpcErrorCode } from "../../core/rpc-error.js";
import type { Method } from "../../core/service.js";
import { invokeInScope } from "../../filters/call-end.js";
import type { Filter, FilterSite } from "../../filters/filter.js";
import { JavaException } from "../../schema/java-exception.js";
import { isError } from "../../v8/realms.js";
import { copyToExtend } from "../../v8/records.js";

const SCOPE = "@dubbo-ts/runtime";
const BUCKETS_S = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

/** For a provider, any other code is the caller's fault or the caller's choice, and no error of its own. */
const SERVER_FAULTS: readonly RpcErrorCode[] = [
  "unknown",
  "deadline_exceeded",
  "unimplemented",
  "internal",
  "unavailable",
  "data_loss",
];

const TEXT_ATTACHMENTS: TextMapGetter<Readonly<Attachments>> = {
  keys: Object.keys,
  get: (attachments, key) => (typeof attachments[key] === "string" ? attachments[key] : undefined),
};

const SUCCESS: Attributes = { "rpc.status_code": "OK" };

/** What all calls of one method have in common. */
interface MethodNames {
  readonly name: string;
  readonly labels: Attributes;
  readonly successLabels: Attributes;
  readonly attributes: Attributes;
}

/** A span and a duration for each call or stream, through whatever SDK and propagator are registered globally. */
export function openTelemetry(): Filter {
  return (next, site) => {
    const isServer = site.side === "provider";
    const durations = durationHistogram(isServer ? "server" : "client");
    const tracer = currentTracer();
    const kind = isServer ? SpanKind.SERVER : SpanKind.CLIENT;
    const known = new WeakMap<Method, MethodNames>();
    site.clusterListeners?.add((event) => countClusterEvent(site, event));
    return {
      invoke(invocation) {
        const { method } = invocation;
        if (!known.has(method)) known.set(method, namesOf(site, method));
        const { name, labels, successLabels, attributes } = known.get(method) as MethodNames;
        // A connection's callbacks keep the context that opened it, which has nothing to do with its calls.
        const parent = isServer
          ? propagation.extract(ROOT_CONTEXT, invocation.attachments, TEXT_ATTACHMENTS)
          : context.active();
        const span = tracer().startSpan(name, { kind, attributes: withPeer(attributes, invocation) }, parent);
        const active = trace.setSpan(parent, span);
        const passed = isServer ? invocation : withTrace(invocation, active);
        const startedAt = performance.now();
        const within = <T>(work: () => T): T => context.with(active, work);
        return invokeInScope(within, next, passed, (error) => {
          const outcome = outcomeOf(error, isServer);
          if ("error.type" in outcome) span.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) });
          span.setAttributes(outcome).end();
          const recorded = outcome === SUCCESS ? successLabels : { ...labels, ...outcome };
          durations().record((performance.now() - startedAt) / 1000, recorded, active);
        });
      },
    };
  };
}

/** Looks the tracer up only when the provider has changed, since an SDK builds a key for each look-up. */
function currentTracer(): () => Tracer {
  let known: { readonly provider: unknown; readonly tracer: Tracer } | undefined;
  return () => {
    const provider = trace.getTracerProvider();
    if (known?.provider !== provider) known = { provider, tracer: provider.getTracer(SCOPE) };
    return known.tracer;
  };
}

/** Unlike a tracer, a meter that was made before the SDK was registered stays mute, so the provider is checked. */
function durationHistogram(role: "client" | "server"): () => Histogram {
  let known: { readonly provider: unknown; readonly histogram: Histogram } | undefined;
  return () => {
    const provider = metrics.getMeterProvider();
    if (known?.provider !== provider) {
      const histogram = provider.getMeter(SCOPE).createHistogram(`rpc.${role}.call.duration`, {
        unit: "s",
        description: `The duration of a Dubbo call, as its ${role} saw it.`,
        advice: { explicitBucketBoundaries: BUCKETS_S },
      });
      known = { provider, histogram };
    }
    return known.histogram;
  };
}

/** These are rare, or come with a failure that costs far more, so their instruments are looked up each time. */
function countClusterEvent({ key }: FilterSite, event: ClusterEvent): void {
  const meter = metrics.getMeter(SCOPE);
  const labels = { "rpc.system.name": "dubbo", "dubbo.service": key.name };
  if ("reason" in event) {
    const withReason = { ...labels, "dubbo.ejection.reason": event.reason };
    meter.createUpDownCounter("dubbo.client.ejected_providers").add(event.kind === "ejected" ? 1 : -1, withReason);
    if (event.kind === "ejected") meter.createCounter("dubbo.client.ejections").add(1, withReason);
  } else {
    meter
      .createCounter(event.kind === "hedged" ? "dubbo.client.hedges" : "dubbo.client.refused_retries")
      .add(1, labels);
  }
}

function namesOf({ key }: FilterSite, method: Method): MethodNames {
  const name = `${key.name}/${method.name}`;
  const labels = { "rpc.system.name": "dubbo", "rpc.method": name };
  const attributes = {
    ...labels,
    ...(key.group !== "" && { "dubbo.group": key.group }),
    ...(key.version !== "" && { "dubbo.version": key.version }),
  };
  return { name, labels, successLabels: { ...labels, ...SUCCESS }, attributes };
}

function withTrace(invocation: Invocation, active: Context): Invocation {
  const attachments = copyToExtend(invocation.attachments);
  propagation.inject(active, attachments);
  return { ...invocation, attachments };
}

function withPeer(attributes: Attributes, { context: served }: Invocation): Attributes {
  if (served === undefined || served.peer.protocol === "local") return attributes;
  const { host, port } = served.peer;
  return Object.assign({ "network.peer.address": host, "network.peer.port": port }, attributes);
}

/** Statuses are spelled as gRPC spells them, on every protocol. An exception is `UNKNOWN`, as it is on Triple. */
function outcomeOf(error: unknown, isServer: boolean): Attributes {
  if (error === undefined) return SUCCESS;
  if (!(error instanceof RpcError)) {
    const type = error instanceof JavaException ? error.$class : isError(error) ? error.name : "_OTHER";
    return { "rpc.status_code": "UNKNOWN", "error.type": type };
  }
  const status = error.code === "canceled" ? "CANCELLED" : error.code.toUpperCase();
  return {
    "rpc.status_code": status,
    ...((!isServer || SERVER_FAULTS.includes(error.code)) && { "error.type": status }),
  };
}
