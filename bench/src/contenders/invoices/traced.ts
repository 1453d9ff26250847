/** `openTelemetry()` on both sides, under an SDK that samples nothing. */
import { openTelemetry } from "@dubbo-ts/runtime/opentelemetry";
import { AlwaysOffSampler, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import type { Caller } from "../../framework/load.js";
import type { QUERY } from "../../invoices.js";
import * as plain from "./dubbo-ts.js";

new NodeTracerProvider({ sampler: new AlwaysOffSampler() }).register();

export const serve = (): Promise<number> => plain.serve([openTelemetry()]);
export const connect = (port: number, query: typeof QUERY): Promise<Caller> =>
  plain.connect(port, query, [openTelemetry()]);
