/** The `toBinary` and `fromBinary` of protobuf-es. The message is made once, outside the measurement. */
import { deepStrictEqual } from "node:assert";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { ratePerSecond } from "../framework/load.js";
import { type Order, OrderSchema } from "../gen/proto/index.js";
import { type OrderData, typedOrder } from "../workloads.js";

const roundTrip = (order: Order): Order => fromBinary(OrderSchema, toBinary(OrderSchema, order));

export function measure(data: OrderData, durationMs: number): number {
  const order = create(OrderSchema, typedOrder(data));
  deepStrictEqual(roundTrip(order), order);
  return ratePerSecond(() => roundTrip(order), durationMs);
}
