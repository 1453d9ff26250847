import type { Bench } from "../framework/bench.js";
import { compareCalls } from "../framework/calls.js";

const PROVIDERS = 5000;

export default async function registry(bench: Bench): Promise<void> {
  const targets = [{ to: "one URL", figure: "client CPU µs", atMost: 1.15 }];
  await compareCalls(bench, {
    title: "three providers in a registry",
    contenders: {
      registry: { module: "contenders/dubbo-ts-registry.ts" },
      "three URLs": { module: "contenders/dubbo-ts-urls.ts" },
      "one URL": { module: "contenders/dubbo-ts.ts" },
    },
    loads: [
      { inFlight: 64, targets },
      { inFlight: 1, targets },
    ],
  });

  const remote = bench.node("contenders/dubbo-ts-registry.ts");
  const measure = (figure: "firstMs" | "changeMs") => async () => ({
    "CPU ms": (await remote.call<Record<typeof figure, number>>("measureChanges", PROVIDERS))[figure],
  });
  await bench.compare({
    title: `a list of ${PROVIDERS} providers`,
    contenders: { "one comes or goes": measure("changeMs"), "the first list": measure("firstMs") },
  });
}
