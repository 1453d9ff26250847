import { CAPACITY } from "../contenders/dubbo-ts-overload.js";
import type { Bench } from "../framework/bench.js";
import { peakMegabytes } from "../framework/processes.js";
import type { Figures } from "../framework/report.js";

const MODULE = "contenders/dubbo-ts-overload.ts";

/** What comes of the calls when a provider is offered ten times what its CPU can serve. */
export default async function overload(bench: Bench): Promise<void> {
  const client = bench.node(MODULE);

  /** A new provider each time, so that each round has an onset. */
  async function measure(scheme: string, limits: object = {}): Promise<Figures> {
    const server = bench.node(MODULE);
    const url = `${scheme}://127.0.0.1:${await server.call("serve", limits)}`;
    const figures = await client.call<Figures>("offer", url, bench.order, 10 * CAPACITY, 2 * bench.roundMs);
    const peak = peakMegabytes(server.pid);
    await server.stop();
    return { ...figures, "server MB": peak };
  }

  await bench.compare({
    title: `${10 * CAPACITY} calls a second to a provider that can serve ${CAPACITY}`,
    rounds: bench.settings.quick ? 1 : 3,
    contenders: {
      dubbo: () => measure("dubbo"),
      Triple: () => measure("tri"),
      "HTTP/1.1, queueDelayMs: 200": () => measure("rest", { queueDelayMs: 200 }),
    },
  });
}
