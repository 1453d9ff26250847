import type { Bench } from "../framework/bench.js";
import { compareCalls } from "../framework/calls.js";
import { QUERY } from "../invoices.js";

export default function telemetry(bench: Bench): Promise<void> {
  return compareCalls(bench, {
    title: "Tracing with sampling off, a page of invoices",
    request: QUERY,
    contenders: {
      "openTelemetry()": { module: "contenders/invoices/traced.ts" },
      "the SDK alone": { module: "contenders/invoices/in-context.ts" },
      "no SDK": { module: "contenders/invoices/dubbo-ts.ts" },
    },
    loads: [{ inFlight: 64, targets: ["the SDK alone", "no SDK"].map((to) => ({ to, atLeast: 0.9 })) }],
  });
}
