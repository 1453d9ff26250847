/** hessian.js, with its class cache on. The order is put into its notation once, outside the measurement. */
import { deepStrictEqual } from "node:assert";
import { createRequire } from "node:module";
import { ratePerSecond } from "../framework/load.js";
import type { OrderData } from "../workloads.js";

const hessian = createRequire(import.meta.url)("hessian.js");
const options = { classCache: new Map() };

const typed = ($class: string, $: unknown): unknown => ({ $class, $ });
const roundTrip = (order: unknown): unknown => hessian.decode(hessian.encode(order, "2.0"), "2.0", options);

export function measure(data: OrderData, durationMs: number): number {
  const items = data.items.map((item) =>
    typed("bench.Item", { ...item, sku: typed("long", item.sku), price: typed("double", item.price) }),
  );
  const order = typed("bench.Order", { ...data, id: typed("long", data.id), items });
  deepStrictEqual(roundTrip(order), data);
  return ratePerSecond(() => roundTrip(order), durationMs);
}
