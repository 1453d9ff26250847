import { deepStrictEqual } from "node:assert";
import type { Format } from "../../../packages/runtime/src/codecs/serialization.js";
import { DEFAULT_LIMITS } from "../../../packages/runtime/src/core/limits.js";
import type { JavaMethod } from "../../../packages/runtime/src/core/service.js";
import { ratePerSecond } from "../framework/load.js";
import { OrderService } from "../gen/java/index.js";
import { type OrderData, typedOrder } from "../workloads.js";

/** Measures how often in a second an order is written and read back. */
export function roundTrips(format: Format): (data: OrderData, durationMs: number) => number {
  const { schema, returns } = OrderService.methods[0] as JavaMethod;
  const encoder = format.createEncoder(DEFAULT_LIMITS);
  const decoder = format.createDecoder(DEFAULT_LIMITS);
  const roundTrip = (order: unknown): unknown => {
    encoder.begin(schema);
    encoder.writeValue(returns, order, "order");
    const bytes = encoder.finish();
    decoder.begin(schema, bytes, 0, bytes.length);
    return decoder.readValue(returns, "order");
  };
  return (data, durationMs) => {
    const order = typedOrder(data);
    deepStrictEqual(roundTrip(order), order);
    return ratePerSecond(() => roundTrip(order), durationMs);
  };
}
