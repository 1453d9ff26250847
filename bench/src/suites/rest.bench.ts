import type { Bench } from "../framework/bench.js";
import { compareCalls } from "../framework/calls.js";
import type { Figures } from "../framework/report.js";

export default async function rest(bench: Bench): Promise<void> {
  await compareCalls(bench, {
    title: "JSON over HTTP/1.1",
    contenders: { "dubbo-ts": { module: "contenders/dubbo-ts-rest.ts" }, Fastify: { module: "contenders/fastify.ts" } },
    loads: [{ inFlight: 64, targets: [{ to: "Fastify", atLeast: 0.8 }] }],
  });

  async function matching(count: number): Promise<() => Promise<Figures>> {
    const router = bench.node("internals/route-matching.ts");
    await router.call("build", count);
    const round = async (): Promise<Figures> => ({
      "ns per match": await router.call<number>("nanosecondsPerMatch", bench.roundMs),
    });
    await round();
    return round;
  }

  const title = "Matching a request to its route";
  if (!bench.wantsTable(title)) return;
  await bench.compare({
    title,
    contenders: { "2,000 routes": await matching(2000), "20 routes": await matching(20) },
    targets: [{ to: "20 routes", atMost: 2 }],
  });
}
