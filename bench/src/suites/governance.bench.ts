import type { Bench } from "../framework/bench.js";
import type { Figures } from "../framework/report.js";
import type { Layers } from "../internals/cluster-costs.js";

export default async function governance(bench: Bench): Promise<void> {
  const client = bench.node("contenders/dubbo-ts-governed.ts");
  await client.call("connectBoth", await bench.node("contenders/dubbo-ts.ts").call("serve"), bench.order);
  await bench.compare({
    title: "governance that is not in use, 64 in flight",
    rounds: bench.settings.quick ? 25 : 100,
    contenders: {
      "rules watched": () => client.call<Figures>("measure", true, 100),
      "no routing": () => client.call<Figures>("measure", false, 100),
    },
    targets: [{ to: "no routing", atMost: 1.05 }],
  });

  // With no socket and no codec, what each layer adds shows above the noise.
  const through = (layers: Layers) => {
    const remote = bench.node("internals/cluster-costs.ts");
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
