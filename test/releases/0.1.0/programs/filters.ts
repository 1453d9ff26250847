/** The built-in filters, and OpenTelemetry. */
import assert from "node:assert/strict";
import { createApp, type Filter } from "@dubbo-ts/runtime";
import {
  type AccessLogEntry,
  accessKeyAuth,
  accessLog,
  basicAuth,
  concurrencyLimit,
  propagation,
  rateLimit,
  ValidationError,
  validation,
} from "@dubbo-ts/runtime/filters";
import { openTelemetry } from "@dubbo-ts/runtime/opentelemetry";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { Greeter, OrderService } from "../gen/main/index.js";
import { consumer, eventually, greeter, server } from "./support/apps.js";

const spans = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();

const entries: AccessLogEntry[] = [];
const basic = basicAuth({ username: "shop", password: "example" });
const signed = accessKeyAuth([{ accessKeyId: "id", secretAccessKey: "example" }], { maxSkewMs: 600_000 });
const follow = propagation({ tag: true, attachments: ["tenant"], deadline: true });
const limits = [rateLimit({ calls: 1, intervalMs: 3_600_000, methods: ["next"] }), concurrencyLimit({ max: 10 })];

const app = createApp({ name: "shop", server, consumer });
const provide = (group: string, filters: Filter[], own = {}) =>
  app.provide(Greeter, { ...greeter(group), ...own }, { group, filters });
const consume = (group: string, ...filters: Filter[]) =>
  app.consume(Greeter, { url: `dubbo://127.0.0.1:${app.address.port}`, group, filters, retries: 0 });
provide("basic", [accessLog((entry) => entries.push(entry)), basic]);
provide("signed", [signed]);
provide("limited", limits);
provide("traced", [openTelemetry()]);
provide("outer", [follow], { greet: () => consume("inner", follow).greet("") });
app.provide(Greeter, { ...greeter(""), greet: (_name, { attachments }) => String(attachments.tenant) }, { group: "inner" });
await app.start();

for (const [group, auth] of [["basic", basic], ["signed", signed]] as const) {
  assert.equal(await consume(group, auth).next(1n), 2n);
  await assert.rejects(consume(group).next(1n), { code: "unauthenticated" });
}
assert.deepEqual([entries[0]?.side, entries[0]?.method, entries[0]?.protocol], ["provider", "next", "dubbo"]);
assert.equal(await consume("limited").next(1n), 2n);
await assert.rejects(consume("limited").next(1n), { code: "resource_exhausted" });
assert.equal(await consume("outer").greet("", { attachments: { tenant: "acme" } }), "acme");

const orders = app.consume(OrderService, { url: `dubbo://127.0.0.1:${app.address.port}`, filters: [validation()] });
const invalid = await orders.place({ id: 1n, buyer: " ", items: [{ sku: "a", quantity: 0 }] }).catch((error) => error);
assert(invalid instanceof ValidationError);
assert.deepEqual(invalid.violations.map(({ path, constraint }) => `${path} ${constraint}`).sort(), [
  "order.buyer NotBlank",
  "order.items[0].quantity Min",
  "order.items[0].sku Pattern",
]);

await consume("traced", openTelemetry()).next(1n);
await eventually(() => assert.equal(spans.getFinishedSpans().length, 2));
const [first, second] = spans.getFinishedSpans();
assert.deepEqual([first?.name, second?.name], [`${Greeter.name}/next`, `${Greeter.name}/next`]);
assert.equal(first?.spanContext().traceId, second?.spanContext().traceId);
assert.equal(first?.attributes["rpc.system.name"], "dubbo");
await app.stop();
