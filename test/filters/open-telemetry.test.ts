import { RpcError } from "@dubbo-ts/runtime";
import { openTelemetry } from "@dubbo-ts/runtime/opentelemetry";
import { context, metrics, propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { afterEach, expect, test, vi } from "vitest";
import { Echo, failureOf, Refusal, serve, testApp } from "../app/fixture.js";
import { Feed } from "./feed.js";

const filters = [openTelemetry()];
const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

afterEach(() => exporter.reset());

const tracer = trace.getTracer("test");
const spanOf = (kind) => exporter.getFinishedSpans().find((span) => span.kind === kind);
const idOf = (span) => span.spanContext().spanId;

async function traced(handlers, protocol = "dubbo") {
  const { port } = await serve(handlers, {}, { filters, version: "2" });
  return testApp().consume(Echo, { url: `${protocol}://127.0.0.1:${port}`, filters, version: "2" });
}

test.each(["dubbo", "tri", "rest"])(
  "over %s spans nest from the caller to the handler, with baggage",
  async (protocol) => {
    const echo = async () => {
      await new Promise(setImmediate);
      tracer.startSpan("work").end();
      return propagation.getActiveBaggage().getEntry("user").value;
    };
    const client = await traced({ echo }, protocol);
    const root = tracer.startSpan("root");
    const baggage = propagation.createBaggage({ user: { value: "ann" } });
    const calling = propagation.setBaggage(trace.setSpan(context.active(), root), baggage);
    expect(await context.with(calling, () => client.echo("hi"))).toBe("ann");

    const [caller, server, work] = [SpanKind.CLIENT, SpanKind.SERVER, SpanKind.INTERNAL].map(spanOf);
    expect([caller, server, work].map((span) => span.parentSpanContext.spanId)).toEqual(
      [root, caller, server].map(idOf),
    );
    expect([caller.name, server.name]).toEqual(["test.Echo/echo", "test.Echo/echo"]);
    expect(caller.attributes).toEqual({
      "rpc.system.name": "dubbo",
      "rpc.method": "test.Echo/echo",
      "rpc.status_code": "OK",
      "dubbo.version": "2",
    });
    expect(server.attributes).toMatchObject({ ...caller.attributes, "network.peer.address": "127.0.0.1" });
  },
);

test("a call with no valid trace context starts a trace of its own", async () => {
  const { url } = await tracer.startActiveSpan("start-up", () => serve({}, {}, { filters }));
  await testApp()
    .consume(Echo, { url })
    .echo("", { attachments: { traceparent: "00-nonsense", baggage: new Uint8Array(1) } });
  expect(spanOf(SpanKind.SERVER).parentSpanContext).toBeUndefined();
});

test.each([
  [new Refusal("no"), "UNKNOWN", "test.Refusal", "test.Refusal"],
  [new RpcError("data_loss", "no"), "DATA_LOSS", "DATA_LOSS", "DATA_LOSS"],
  [new RpcError("not_found", "no"), "NOT_FOUND", "NOT_FOUND", undefined],
])("%o is recorded as %s", async (thrown, status, clientType, serverType) => {
  await failureOf((await traced({ echo: () => Promise.reject(thrown) }, "tri")).echo(""));
  const seen = [SpanKind.CLIENT, SpanKind.SERVER]
    .map(spanOf)
    .map((span) => [span.attributes["rpc.status_code"], span.attributes["error.type"], span.status.code]);
  expect(seen).toEqual([
    [status, clientType, SpanStatusCode.ERROR],
    [status, serverType, serverType ? SpanStatusCode.ERROR : SpanStatusCode.UNSET],
  ]);
});

test("a stream's spans last until it ends, and its generator runs inside the server's", async () => {
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  const follow = async function* (_topic, { signal }) {
    yield "first";
    yield idOf(trace.getActiveSpan());
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
  };
  app.provide(Feed, { follow }, { filters });
  await app.start();
  const stream = testApp()
    .consume(Feed, { url: `tri://127.0.0.1:${app.address.port}`, filters })
    .follow("");
  await stream.next();
  const { value } = await stream.next();
  expect(exporter.getFinishedSpans()).toEqual([]);
  await stream.return();
  await vi.waitUntil(() => spanOf(SpanKind.SERVER), 20_000);
  expect(idOf(spanOf(SpanKind.SERVER))).toBe(value);
  expect(exporter.getFinishedSpans().map((span) => span.attributes["rpc.status_code"])).toEqual([
    "CANCELLED",
    "CANCELLED",
  ]);
});

test("durations are recorded in seconds, also by an SDK that is registered late", async () => {
  const client = await traced({});
  await client.echo("before the SDK");
  const reader = new (class extends MetricReader {
    async onForceFlush() {}
    async onShutdown() {}
  })();
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  const startedAt = performance.now();
  await client.echo("1");
  await client.echo("2");
  const elapsedSeconds = (performance.now() - startedAt) / 1000;
  const recorded = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
  expect(recorded.map(({ descriptor }) => descriptor.name).sort()).toEqual([
    "rpc.client.call.duration",
    "rpc.server.call.duration",
  ]);
  for (const { dataPoints } of recorded) {
    const attributes = { "rpc.system.name": "dubbo", "rpc.method": "test.Echo/echo", "rpc.status_code": "OK" };
    expect(dataPoints).toEqual([expect.objectContaining({ attributes, value: expect.objectContaining({ count: 2 }) })]);
    expect(dataPoints[0].value.sum).toBeLessThan(elapsedSeconds);
  }
});
