import { deepStrictEqual } from "node:assert";
import { createApp } from "@dubbo-ts/runtime";
import type { Caller } from "../framework/load.js";
import { OrderService } from "../gen/java/index.js";
import { type OrderData, typedOrder } from "../workloads.js";

export async function serve(): Promise<number> {
  const app = createApp({ name: "bench-server", server: { host: "127.0.0.1", port: 0 } });
  app.provide(OrderService, { echo: async (order) => order });
  await app.start();
  return app.address.port;
}

export async function connect(port: number, data: OrderData): Promise<Caller> {
  const app = createApp({ name: "bench-client" });
  const orders = app.consume(OrderService, { url: `dubbo://127.0.0.1:${port}` });
  await app.start();
  const order = typedOrder(data);
  return { call: () => orders.echo(order), check: (reply) => deepStrictEqual(reply, order) };
}
