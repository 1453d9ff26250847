/** The registry is in the client's memory: once the lists have arrived, its kind plays no part in a call. */
import { deepStrictEqual } from "node:assert";
import { type ConsumeOptions, createApp, createMemoryRegistry, type Registry } from "@dubbo-ts/runtime";
import type { Caller } from "../framework/load.js";
import { OrderService, type OrderServiceClient } from "../gen/java/index.js";
import { type OrderData, typedOrder } from "../workloads.js";
import { serve as serveOne } from "./dubbo-ts.js";

type Connection = Awaited<ReturnType<Registry["connect"]>>;

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/** Three providers. */
export function serve(): Promise<number[]> {
  return Promise.all([serveOne(), serveOne(), serveOne()]);
}

export async function connect(ports: readonly number[], data: OrderData): Promise<Caller> {
  const { registry } = await registryOf(ports.map((port) => member("127.0.0.1", port, 0)));
  return callerOf(await consume(registry, {}), data);
}

/** The same providers by their URLs, which shows what three sockets cost without a registry. */
export async function connectDirectly(ports: readonly number[], data: OrderData): Promise<Caller> {
  return callerOf(await consume(undefined, { url: ports.map((port) => `dubbo://127.0.0.1:${port}`) }), data);
}

/** CPU time to take in a list of `count` providers, and then for each change of one of them. No socket opens. */
export async function measureChanges(count: number): Promise<{ firstMs: number; changeMs: number }> {
  const changes = 50;
  const host = (index: number): string => `127.1.${index >> 8}.${index & 255}`;
  const { registry, writer } = await registryOf(Array.from({ length: count }, (_, index) => member(host(index), 1, 0)));
  const app = createApp({ name: "bench-client", registry });
  app.consume(OrderService);
  const firstMs = await cpuMs(() => app.start());
  const allMs = await cpuMs(async () => {
    for (let index = 0; index < changes; index += 2) {
      await writer.unregister(member(host(index), 1, 0));
      await writer.register(member(host(index), 1, 1));
    }
  });
  await app.stop();
  return { firstMs, changeMs: allMs / changes };
}

async function cpuMs(work: () => Promise<void>): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** A URL as long as Java's. */
function member(host: string, port: number, timestamp: number): Parameters<Connection["register"]>[0] {
  const { name } = OrderService;
  const query =
    "application=orders&deprecated=false&dubbo=2.0.2&dynamic=true&generic=false" +
    `&interface=${name}&methods=echo&pid=1&prefer.serialization=hessian2,fastjson2&release=3.3.6` +
    `&service-name-mapping=true&side=provider&timestamp=${1_700_000_000_000 + timestamp}`;
  const list = { interfaceName: name, category: "providers", group: "", version: "" } as const;
  return { kind: "url", list, url: `dubbo://${host}:${port}/${name}?${query}` };
}

async function registryOf(members: ReturnType<typeof member>[]): Promise<{ registry: Registry; writer: Connection }> {
  const registry = createMemoryRegistry();
  const { signal } = new AbortController();
  const writer = await registry.connect({ logger: SILENT, signal, previous: undefined, onLost() {} });
  for (const each of members) await writer.register(each);
  return { registry, writer };
}

async function consume(
  registry: Registry | undefined,
  options: ConsumeOptions<OrderServiceClient>,
): Promise<OrderServiceClient> {
  const app = createApp({ name: "bench-client", registry });
  const orders = app.consume(OrderService, options);
  await app.start();
  return orders;
}

function callerOf(orders: OrderServiceClient, data: OrderData): Caller {
  const order = typedOrder(data);
  return { call: () => orders.echo(order), check: (reply) => deepStrictEqual(reply, order) };
}
