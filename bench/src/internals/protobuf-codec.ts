import { deepStrictEqual } from "node:assert";
import { create } from "@bufbuild/protobuf";
import { MessageCodec } from "../../../packages/runtime/src/codecs/protobuf/message-codec.js";
import { DEFAULT_LIMITS } from "../../../packages/runtime/src/core/limits.js";
import { ratePerSecond } from "../framework/load.js";
import { OrderSchema } from "../gen/proto/index.js";
import { type OrderData, typedOrder } from "../workloads.js";

const codec = new MessageCodec(OrderSchema, DEFAULT_LIMITS);

function roundTrip(order: unknown): unknown {
  const { buffer, byteOffset, length } = codec.encode(order);
  return codec.decode(Buffer.from(buffer, byteOffset, length));
}

export function measure(data: OrderData, durationMs: number): number {
  const order = create(OrderSchema, typedOrder(data));
  deepStrictEqual(roundTrip(order), order);
  return ratePerSecond(() => roundTrip(order), durationMs);
}
