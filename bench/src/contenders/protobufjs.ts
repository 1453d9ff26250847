/** protobufjs, with its own message objects. The conversions to and from them are outside the measurement. */
import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import protobuf from "protobufjs";
import { ratePerSecond } from "../framework/load.js";
import type { OrderData } from "../workloads.js";

const proto = join(import.meta.dirname, "..", "..", "java", "proto", "order.proto");
const Order = protobuf.loadSync(proto).lookupType("bench.v1.Order");

const roundTrip = (order: protobuf.Message): protobuf.Message => Order.decode(Order.encode(order).finish());

export function measure(data: OrderData, durationMs: number): number {
  const order = Order.fromObject(data);
  deepStrictEqual(Order.toObject(roundTrip(order), { longs: Number, defaults: true }), data);
  return ratePerSecond(() => roundTrip(order), durationMs);
}
