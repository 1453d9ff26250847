import type { ItemData, OrderData } from "../workloads.js";

/** Bytes for a contender with no codec: the message's values without their names, close to its encoded size. */
export function barePayload(message: OrderData | ItemData): Buffer {
  const valuesOf = (value: unknown): unknown[] =>
    typeof value === "object" ? Object.values(value as object).flatMap(valuesOf) : [value];
  return Buffer.from(valuesOf(message).join(""));
}
