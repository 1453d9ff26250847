import { deepStrictEqual } from "node:assert";
import { create } from "@bufbuild/protobuf";
import { createApp } from "@dubbo-ts/runtime";
import type { Caller } from "../framework/load.js";
import { OrderSchema, OrderService, type OrderServiceClient, RepeatRequestSchema } from "../gen/proto/index.js";
import { type OrderData, type RepeatData, typedItem, typedOrder } from "../workloads.js";
import { repeat, tally } from "./streams.js";

export async function serve(): Promise<number> {
  const app = createApp({ name: "bench-server", server: { host: "127.0.0.1", port: 0 } });
  app.provide(OrderService, { echo: async (order) => order, repeat });
  await app.start();
  return app.address.port;
}

export async function connect(port: number, data: OrderData): Promise<Caller> {
  const orders = await ordersAt(port);
  const order = create(OrderSchema, typedOrder(data));
  return { call: () => orders.echo(order), check: (reply) => deepStrictEqual(reply, order) };
}

export async function connectStream(port: number, { item, times }: RepeatData): Promise<Caller> {
  const orders = await ordersAt(port);
  const request = create(RepeatRequestSchema, { item: typedItem(item), times });
  return { call: () => tally(orders.repeat(request)), check: (reply) => deepStrictEqual(reply, [times, request.item]) };
}

async function ordersAt(port: number): Promise<OrderServiceClient> {
  const app = createApp({ name: "bench-client" });
  const orders = app.consume(OrderService, { url: `tri://127.0.0.1:${port}` });
  await app.start();
  return orders;
}
