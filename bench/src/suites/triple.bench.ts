import type { Bench } from "../framework/bench.js";
import { compareCalls } from "../framework/calls.js";
import { itemData } from "../workloads.js";

const MESSAGES_PER_STREAM = 2000;

const libraries = {
  "dubbo-ts": { module: "contenders/dubbo-ts-triple.ts" },
  "@grpc/grpc-js": { module: "contenders/grpc-js.ts" },
  "connect-node": { module: "contenders/connect-node.ts" },
  "Java Dubbo": { java: "bench.TriplePeer" },
};

export default async function triple(bench: Bench): Promise<void> {
  const twiceGrpc = { to: "@grpc/grpc-js", atLeast: 2 };
  await compareCalls(bench, {
    title: "Triple, unary",
    contenders: { ...libraries, "bare node:http2": { module: "contenders/bare-http2.ts" } },
    loads: [{ inFlight: 64, targets: [twiceGrpc, { to: "bare node:http2", atLeast: 0.65 }] }, { inFlight: 1 }],
  });
  await compareCalls(bench, {
    title: "Triple, server streams of 2,000 small messages",
    contenders: libraries,
    loads: [{ inFlight: 1, targets: [twiceGrpc] }],
    stream: {
      connect: "connectStream",
      request: { item: itemData(3), times: MESSAGES_PER_STREAM },
      messages: MESSAGES_PER_STREAM,
    },
  });
}
