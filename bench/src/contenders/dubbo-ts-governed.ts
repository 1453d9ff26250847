/** One provider from a registry: rules are watched and tags are routed, but there is no rule, tag or filter. */
import type { Caller } from "../framework/load.js";
import type { OrderData } from "../workloads.js";
import { connect as connectThroughRegistry } from "./dubbo-ts-registry.js";

export { serve } from "./dubbo-ts.js";

export function connect(port: number, data: OrderData): Promise<Caller> {
  return connectThroughRegistry([port], data);
}
