import type { Bench } from "../framework/bench.js";
import { compareCalls } from "../framework/calls.js";

export default function dubbo(bench: Bench): Promise<void> {
  return compareCalls(bench, {
    title: "dubbo protocol",
    contenders: {
      "dubbo-ts": { module: "contenders/dubbo-ts.ts" },
      "sofa-rpc-node": { module: "contenders/sofa-rpc-node.ts" },
      "bare TCP": { module: "contenders/bare-tcp.ts" },
      "Java Dubbo": { java: "bench.DubboPeer" },
    },
    loads: [
      { inFlight: 64, targets: [{ to: "sofa-rpc-node", atLeast: 18 }] },
      { inFlight: 1, targets: [{ to: "sofa-rpc-node", atLeast: 2 }] },
    ],
  });
}
