import type { Layers } from "../contenders/cluster-costs.js";
import type { Bench } from "../framework/bench.js";
import { compareCalls } from "../framework/calls.js";
import type { Figures } from "../framework/report.js";

export default async function governance(bench: Bench): Promise<void> {
  await compareCalls(bench, {
    title: "governance that is not in use",
    contenders: {
      "rules watched": { module: "contenders/dubbo-ts-governed.ts" },
      "no routing": { module: "contenders/dubbo-ts.ts" },
    },
    loads: [{ inFlight: 64, targets: [{ to: "no routing", figure: "client CPU µs", atMost: 1.05 }] }],
  });

  // The difference above is smaller than the noise of two processes. With no socket and no codec it shows.
  const through = (layers: Layers) => {
    const remote = bench.node("contenders/cluster-costs.ts");
    return () => remote.call<Figures>("measureLayers", layers, bench.roundMs / 2);
  };
  await bench.compare({
    title: "a call to a provider that answers at once",
    contenders: {
      "rules watched": through("routing"),
      "no routing": through("cluster"),
      "no cluster": through("none"),
    },
  });
}
