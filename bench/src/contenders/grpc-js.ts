import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import type { Caller } from "../framework/load.js";
import type { ItemData, OrderData, RepeatData } from "../workloads.js";

interface Orders {
  echo(order: OrderData, done: (error: Error | null, reply: OrderData) => void): void;
  repeat(request: RepeatData): grpc.ClientReadableStream<ItemData>;
}

const proto = join(import.meta.dirname, "..", "..", "java", "proto", "order.proto");
const service = loadSync(proto, { longs: Number, defaults: true })["bench.v1.OrderService"] as grpc.ServiceDefinition;

export function serve(): Promise<number> {
  const server = new grpc.Server();
  server.addService(service, {
    echo: (call: grpc.ServerUnaryCall<OrderData, OrderData>, done: grpc.sendUnaryData<OrderData>) =>
      done(null, call.request),
    async repeat(call: grpc.ServerWritableStream<RepeatData, ItemData>) {
      for (let sent = 0; sent < call.request.times; sent++) {
        if (!call.write(call.request.item)) await new Promise((resolve) => call.once("drain", resolve));
      }
      call.end();
    },
  });
  return promisify(server.bindAsync).call(server, "127.0.0.1:0", grpc.ServerCredentials.createInsecure());
}

export function connect(port: number, order: OrderData): Caller {
  const orders = ordersAt(port);
  const echo = promisify(orders.echo).bind(orders);
  return { call: () => echo(order), check: (reply) => deepStrictEqual(reply, order) };
}

export function connectStream(port: number, request: RepeatData): Caller {
  const orders = ordersAt(port);
  return {
    call: () =>
      new Promise((resolve, reject) => {
        let count = 0;
        let last: ItemData;
        orders
          .repeat(request)
          .on("data", (item: ItemData) => {
            count++;
            last = item;
          })
          .on("end", () => resolve([count, last]))
          .on("error", reject);
      }),
    check: (reply) => deepStrictEqual(reply, [request.times, request.item]),
  };
}

function ordersAt(port: number): Orders {
  const Client = grpc.makeClientConstructor(service, "OrderService");
  // It would otherwise obey a proxy named in the environment, even for loopback.
  const direct = { "grpc.enable_http_proxy": 0 };
  return new Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), direct) as unknown as Orders;
}
