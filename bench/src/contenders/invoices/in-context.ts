/**
 * No filter, in a process whose SDK has had an active context, as it has after the first request to any instrumented
 * server. From then on Node.js 20 runs a hook for every promise of the process.
 */
import { context, ROOT_CONTEXT } from "@opentelemetry/api";
import { AlwaysOffSampler, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";

new NodeTracerProvider({ sampler: new AlwaysOffSampler() }).register();
context.with(ROOT_CONTEXT, () => {});

export { connect, serve } from "./dubbo-ts.js";
