import type { Bench } from "../framework/bench.js";
import type { Figures } from "../framework/report.js";
import type { Fleet } from "../internals/cluster-costs.js";

const FLEETS: Fleet[] = ["equal weights", "mixed weights, some warming up", "one in ten unreachable"];

export default async function balancer(bench: Bench): Promise<void> {
  const picks = bench.node("internals/cluster-costs.ts");
  for (const fleet of FLEETS) {
    const among = (size: number) => () => picks.call<Figures>("measurePicks", size, fleet, bench.roundMs / 2);
    await bench.compare({
      title: `A pick by the default balancer: ${fleet}`,
      contenders: { "5,000 providers": among(5000), "50 providers": among(50) },
      targets: [{ to: "50 providers", atMost: 2 }],
    });
  }
}
