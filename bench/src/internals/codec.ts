import { deepStrictEqual } from "node:assert";
import { Decoder } from "../../../packages/runtime/src/codecs/hessian/decoder.js";
import { Encoder } from "../../../packages/runtime/src/codecs/hessian/encoder.js";
import { DEFAULT_LIMITS } from "../../../packages/runtime/src/core/limits.js";
import type { JavaMethod } from "../../../packages/runtime/src/core/service.js";
import { ratePerSecond } from "../framework/load.js";
import { OrderService } from "../gen/java/index.js";
import { type OrderData, typedOrder } from "../workloads.js";

const { schema, returns } = OrderService.methods[0] as JavaMethod;
const encoder = new Encoder(DEFAULT_LIMITS);
const decoder = new Decoder(DEFAULT_LIMITS);

function roundTrip(order: unknown): unknown {
  encoder.begin(schema);
  encoder.writeValue(returns, order, "order");
  const bytes = encoder.finish();
  decoder.begin(schema, bytes, 0, bytes.length);
  return decoder.readValue(returns, "order");
}

export function measure(data: OrderData, durationMs: number): number {
  const order = typedOrder(data);
  deepStrictEqual(roundTrip(order), order);
  return ratePerSecond(() => roundTrip(order), durationMs);
}
