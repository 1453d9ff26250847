/** A provider whose calls compute, and a caller that does not slow down when they are refused. */
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, type Logger, type RpcError } from "@dubbo-ts/runtime";
import type { Figures } from "../framework/report.js";
import { OrderService } from "../gen/java/index.js";
import { type OrderData, typedOrder } from "../workloads.js";

const CALL_MS = 5;
export const CAPACITY = 1000 / CALL_MS;
const TIMEOUT_MS = 1000;
/** Calls made before this are left out of the rates: the provider has yet to notice. */
const ONSET_MS = 4000;
const logger: Logger = { debug() {}, info() {}, warn() {}, error: console.error };

export async function serve(limits: { queueDelayMs?: number }): Promise<number> {
  const app = createApp({ name: "bench-server", logger, limits, server: { host: "127.0.0.1", port: 0 } });
  app.provide(OrderService, {
    echo(order) {
      for (const end = performance.now() + CALL_MS; performance.now() < end; );
      return order;
    },
  });
  await app.start();
  return app.address.port;
}

export async function offer(url: string, data: OrderData, perSecond: number, durationMs: number): Promise<Figures> {
  const app = createApp({ name: "bench-client", logger });
  const orders = app.consume(OrderService, { url, retries: 0, timeoutMs: TIMEOUT_MS });
  const order = typedOrder(data);
  await app.start();
  const refusalsMs: number[] = [];
  const calls: Promise<void>[] = [];
  let served = 0;
  let lost = 0;
  const start = performance.now();

  async function call(): Promise<void> {
    const sentAt = performance.now();
    const code = await orders.echo(order).then(
      () => undefined,
      (error: RpcError) => error.code,
    );
    if (sentAt - start < ONSET_MS) return;
    if (code === undefined) served++;
    else if (code === "resource_exhausted") refusalsMs.push(performance.now() - sentAt);
    else lost++;
  }

  for (; performance.now() - start < ONSET_MS + durationMs; await sleep(2)) {
    while (calls.length < ((performance.now() - start) / 1000) * perSecond) calls.push(call());
  }
  await Promise.all(calls);
  await app.stop();
  refusalsMs.sort((a, b) => a - b);
  const quantile = (share: number): number => refusalsMs[Math.floor(share * refusalsMs.length)] ?? Number.NaN;
  const seconds = durationMs / 1000;
  return {
    "served/s": served / seconds,
    "refused/s": refusalsMs.length / seconds,
    "lost/s": lost / seconds,
    "refusal ms": quantile(0.5),
    "refusal p99 ms": quantile(0.99),
  };
}
