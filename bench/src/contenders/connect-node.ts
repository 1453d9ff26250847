/** connect-node, speaking gRPC. */
import { deepStrictEqual } from "node:assert";
import { createServer } from "node:http2";
import { create } from "@bufbuild/protobuf";
import { type Client, createClient } from "@connectrpc/connect";
import { connectNodeAdapter, createGrpcTransport } from "@connectrpc/connect-node";
import type { Caller } from "../framework/load.js";
import { OrderSchema, OrderService, RepeatRequestSchema } from "../gen/proto/order_pb.js";
import { type OrderData, type RepeatData, typedItem, typedOrder } from "../workloads.js";
import { listen } from "./listen.js";
import { repeat, tally } from "./streams.js";

export function serve(): Promise<number> {
  const handler = connectNodeAdapter({
    routes: (router) => router.service(OrderService, { echo: async (order) => order, repeat }),
  });
  return listen(createServer(handler));
}

export function connect(port: number, data: OrderData): Caller {
  const orders = ordersAt(port);
  const order = create(OrderSchema, typedOrder(data));
  return { call: () => orders.echo(order), check: (reply) => deepStrictEqual(reply, order) };
}

export function connectStream(port: number, { item, times }: RepeatData): Caller {
  const orders = ordersAt(port);
  const request = create(RepeatRequestSchema, { item: typedItem(item), times });
  return { call: () => tally(orders.repeat(request)), check: (reply) => deepStrictEqual(reply, [times, request.item]) };
}

function ordersAt(port: number): Client<typeof OrderService> {
  return createClient(OrderService, createGrpcTransport({ baseUrl: `http://127.0.0.1:${port}` }));
}
