/** Two clients of one provider in one process, since two processes differ by more than what is measured here. */
import { type Caller, load } from "../framework/load.js";
import type { Figures } from "../framework/report.js";
import type { OrderData } from "../workloads.js";
import { connect as connectDirectly } from "./dubbo-ts.js";
import { connect as connectThroughRegistry } from "./dubbo-ts-registry.js";

let direct: Caller;
/** Rules are watched and tags are routed, but there is no rule, tag or filter. */
let governed: Caller;

export async function connectBoth(port: number, data: OrderData): Promise<void> {
  direct = await connectDirectly(port, data);
  governed = await connectThroughRegistry([port], data);
  await Promise.all([direct, governed].map((caller) => load(caller, 32, 2000)));
}

export async function measure(isGoverned: boolean, durationMs: number): Promise<Figures> {
  const before = process.cpuUsage();
  const { calls } = await load(isGoverned ? governed : direct, 64, durationMs);
  const { user, system } = process.cpuUsage(before);
  return { "client CPU µs": (user + system) / calls };
}
