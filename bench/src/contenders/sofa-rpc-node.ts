import { deepStrictEqual } from "node:assert";
import type { Caller } from "../framework/load.js";
import type { OrderData } from "../workloads.js";
import { connectSofa, serveSofa } from "./sofa-service.js";

const STRING = { type: "java.lang.String" };
const classMap = {
  "bench.Order": {
    id: { type: "long" },
    customer: STRING,
    address: STRING,
    note: STRING,
    status: { type: "int" },
    tags: { type: "java.util.List", generic: [STRING] },
    items: { type: "java.util.List", generic: [{ type: "bench.Item" }] },
  },
  "bench.Item": {
    sku: { type: "long" },
    name: STRING,
    quantity: { type: "int" },
    price: { type: "double" },
    gift: { type: "boolean" },
  },
};
const service = { interfaceName: "bench.OrderService", method: { name: "echo", returnType: "bench.Order" }, classMap };

export function serve(): Promise<number> {
  return serveSofa(service, async (order) => order);
}

export async function connect(port: number, order: OrderData): Promise<Caller> {
  const consumer = await connectSofa(service, port);
  return {
    call: () => consumer.invoke("echo", [{ $class: "bench.Order", $: order }]),
    check: (reply) => deepStrictEqual(reply, order),
  };
}
