import type { Bench } from "../framework/bench.js";
import { compareCalls } from "../framework/calls.js";
import { itemData } from "../workloads.js";

const MESSAGES_PER_STREAM = 2000;

const libraries = {
  "dubbo-ts": { module: "contenders/dubbo-ts-triple.ts" },
  "@grpc/grpc-js": { module: "contenders/grpc-js.ts" },
  "connect-node": { module: "contenders/connect-node.ts" },
  "Java Dubbo": { java: "bench.TriplePeer" },
  "grpc-go": { go: true },
} as const;

export default async function triple(bench: Bench): Promise<void> {
  await compareCalls(bench, {
    title: "Triple, unary",
    contenders: { ...libraries, "bare node:http2": { module: "contenders/bare-http2.ts" } },
    loads: [
      {
        inFlight: 64,
        targets: [
          { to: "@grpc/grpc-js", atLeast: 8 },
          { to: "Java Dubbo", atLeast: 2 },
          { to: "grpc-go", atLeast: 1 },
        ],
      },
      { inFlight: 1, targets: [{ to: "@grpc/grpc-js", atLeast: 2.5 }] },
    ],
  });
  await compareCalls(bench, {
    title: "Triple, server streams of 2,000 small messages",
    contenders: libraries,
    loads: [
      {
        inFlight: 1,
        targets: [
          { to: "@grpc/grpc-js", atLeast: 2 },
          { to: "Java Dubbo", atLeast: 1 },
        ],
      },
    ],
    stream: {
      connect: "connectStream",
      request: { item: itemData(3), times: MESSAGES_PER_STREAM },
      messages: MESSAGES_PER_STREAM,
    },
  });
}
