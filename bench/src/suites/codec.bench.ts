import type { Bench } from "../framework/bench.js";

/** Writes an order as Hessian 2, as JSONB and as protobuf, and reads it back. */
export default async function codec(bench: Bench): Promise<void> {
  const contender = (module: string): (() => Promise<Record<string, number>>) => {
    const remote = bench.node(module);
    return async () => ({ "round trips/s": await remote.call<number>("measure", bench.order, bench.roundMs) });
  };
  await bench.compare({
    title: "Hessian 2 codec",
    contenders: {
      "dubbo-ts": contender("internals/codec.ts"),
      "hessian.js": contender("contenders/hessian-js.ts"),
    },
    targets: bench.settings.workload === "order" ? [{ to: "hessian.js", atLeast: 6 }] : [],
  });
  await bench.compare({
    title: "fastjson2 codec",
    contenders: {
      "dubbo-ts": contender("internals/fastjson2-codec.ts"),
      "our Hessian 2": contender("internals/codec.ts"),
    },
    targets: [{ to: "our Hessian 2", atLeast: 0.67 }],
  });
  await bench.compare({
    title: "Protobuf codec",
    contenders: {
      "dubbo-ts": contender("internals/protobuf-codec.ts"),
      protobufjs: contender("contenders/protobufjs.ts"),
      "protobuf-es": contender("contenders/protobuf-es.ts"),
    },
  });
}
