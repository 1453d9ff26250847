/** Code generated from Java, in process and over each protocol. */
import assert from "node:assert/strict";
import { type Context, createApp, type Init, JavaException, RpcError } from "@dubbo-ts/runtime";
import * as asNumber from "../gen/long-number/index.js";
import * as asString from "../gen/long-string/index.js";
import {
  Greeter,
  type Order,
  OrderConstants,
  OrderService,
  type OrderServiceServer,
  Routes_Basic,
  Routes_JaxRs,
  Routes_Spring,
  ShopException,
  ShopException_NotFound,
  type Values,
} from "../gen/main/index.js";
import { collect, consumer, greeter, server, streamOf } from "./support/apps.js";

const order: Order = {
  id: OrderConstants.FIRST_ID,
  buyer: "张小雨",
  secret: "s",
  status: "PAID",
  items: [
    { sku: "A", quantity: 1 },
    { $class: "com.acme.shop.Order$Gift", sku: "B", quantity: 2, greeting: "enjoy" },
  ],
  payment: { $class: "com.acme.shop.Payment$Card", number: "4111" },
  parent: null,
};
const values: Values = {
  flag: true, tiny: -8, small: 300, count: 70_000, big: 2n ** 62n, ratio: 0.5, exact: 0.1, letter: "x",
  boxed: null, letters: "abc", bytes: new Uint8Array([0, 255]), grid: [[1], [2, 3]],
  uuid: "123e4567-e89b-12d3-a456-426614174000", locale: "en_US", decimal: "1.50", integer: 10n ** 30n,
  date: new Date(1_700_000_000_123), timestamp: new Date(1_700_000_000_456), day: "2024-02-29", time: "10:15:30",
  local: "2024-02-29T10:15:30.123456789", instant: "2024-02-29T10:15:30Z", offset: "2024-02-29T10:15:30+08:00",
  zoned: "2024-02-29T10:15:30+08:00[Asia/Shanghai]", duration: "PT1H30M", period: "P1Y2M3D", month: "2024-02",
  weekday: "MONDAY", set: ["a"], statuses: ["OPEN"], byName: { a: 1n }, byStatus: { PAID: 2 },
  byId: new Map([[1n, "one"]]), properties: { key: "value" }, tags: ["new"],
  anything: { $class: "java.math.BigDecimal", $: "2.50" },
};

const orders: OrderServiceServer = {
  get: (id) => ({ id: id ?? 0n, buyer: "Ann" }),
  place(placed, context) {
    context.responseAttachments.via = `${context.peer.protocol} ${context.attachments.tenant}`;
    return placed;
  },
  findLong(id) {
    throw new ShopException_NotFound("no such order", { id, code: 404, name_: "orders" });
  },
  findStringOrderStatusArray: (_buyer, statuses) => ({ items: [order], total: BigInt(statuses?.length ?? 0) }),
  async cancel(id) {
    if (id < 0n) throw new RpcError("permission_denied", "not yours");
  },
  wrap: (item) => item,
  echo: (echoed) => echoed,
  async *watch(times) {
    for (let index = 0; index < times; index++) yield "OPEN";
  },
  async *chat(requests) {
    for await (const text of requests) yield text?.length ?? null;
  },
  then_: (text) => text,
};

// A unit test of a handler makes a context of its own.
const context: Context = {
  attachments: { tenant: "test" },
  responseAttachments: {},
  signal: new AbortController().signal,
  deadline: undefined,
  peer: { host: "127.0.0.1", port: 0, protocol: "local" },
};
await orders.place(order, context);
assert.equal(context.responseAttachments.via, "local test");

const app = createApp({ name: "shop", server, consumer, http: { openapi: true } });
app.provide(OrderService, orders);
app.provide(Greeter, greeter("shop"), { http: { greet: { path: "/greet/{name}", methods: ["GET"] } } });
app.provide(Routes_Spring, { show: (id, view, tenant) => `${id} ${view} ${tenant}`, create: (created) => created });
app.provide(Routes_JaxRs, { twice: (n) => 2 * n });
app.provide(Routes_Basic, { negate: (n) => -n });
await app.start();
const at = (scheme: string) => `${scheme}://127.0.0.1:${app.address.port}`;

for (const protocol of ["local", "dubbo", "tri"]) {
  const client = app.consume(OrderService, protocol === "local" ? {} : { url: at(protocol) });
  let via: unknown;
  const options = { attachments: { tenant: "acme" }, onAttachments: (got: Record<string, unknown>) => void (via = got.via) };
  assert.deepEqual(await client.place(order, options), order);
  assert.equal(via, `${protocol} acme`);
  const draft: Init<Order> = { id: 1n, buyer: "Bo", payment: { $class: "com.acme.shop.Payment$Free", $: "PRIZE" } };
  assert.deepEqual(await client.place(draft), { ...draft, secret: null, status: null, items: null, parent: null });
  const echoed = await client.echo(values);
  assert.deepEqual({ ...echoed, bytes: new Uint8Array(echoed?.bytes ?? []) }, values);
  assert.equal((await client.get(7n))?.id, 7n);
  assert.deepEqual(await client.findStringOrderStatusArray("Ann", ["OPEN", "LOST"]), { items: [order], total: 2n });
  assert.equal((await client.wrap({ sku: "A", quantity: 3 }))?.quantity, 3);
  await client.cancel(1n);
  assert.equal(await client.then_("x"), "x");
  const error = await client.findLong(9n).catch((thrown: unknown) => thrown);
  assert(error instanceof ShopException_NotFound && error instanceof ShopException && error instanceof JavaException);
  assert.deepEqual([error.message, error.id, error.code, error.name_], ["no such order", 9n, 404, "orders"]);
  if (protocol === "dubbo") continue;
  await assert.rejects(client.cancel(-1n), (error) => error instanceof RpcError && error.code === "permission_denied");
  assert.deepEqual(await collect(client.watch(2)), ["OPEN", "OPEN"]);
  assert.deepEqual(await collect(client.chat(streamOf("a", "abc"))), [1, 3]);
}

for (const url of [at("dubbo"), at("tri")]) {
  assert.equal(await app.consume(asString.Greeter, { url }).next("9007199254740992"), "9007199254740993");
  assert.equal(await app.consume(asNumber.Greeter, { url }).next(41), 42);
}

assert.equal(await app.consume(Routes_Spring, { url: at("rest") }).show(7n, "long", "acme"), "7 long acme");
assert.equal(await app.consume(Routes_JaxRs, { url: at("rest") }).twice(4), 8);

const get = async (path: string) => (await fetch(at("http") + path, { headers: { "x-tenant": "acme" } })).text();
assert.match(await get("/spring/orders/7"), /^"?7 short acme"?$/);
assert.match(await get("/greet/Ann"), /^"?shop greets Ann"?$/);
assert.equal(await get("/jaxrs/double/4"), "8");
assert.equal(await get("/com.acme.shop.Routes$Basic/basic/negate?value=4"), "-4");
assert.equal(await get("/com.acme.shop.Greeter/next?id=9007199254740992"), "9007199254740993");
assert.match(await get("/dubbo/openapi/api-docs"), /What a buyer asks for/);
const created = await fetch(`${at("http")}/spring/orders`, {
  method: "POST",
  headers: { "content-type": "application/json", origin: "https://shop.example" },
  body: '{"id":1,"buyer_name":"Ann","secret":"s"}',
});
assert.deepEqual(
  [created.status, created.headers.get("access-control-allow-origin"), await created.json()],
  [201, "https://shop.example", { id: 1, buyer_name: "Ann" }],
);
await app.stop();
