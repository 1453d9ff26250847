import type { Bench } from "../framework/bench.js";
import { compiled } from "../framework/processes.js";
import { measureEmptyProgram, measureProgram } from "../framework/program.js";
import type { Figures } from "../framework/report.js";

export default async function startup(bench: Bench): Promise<void> {
  async function firstCallOf(contender: string): Promise<() => Promise<Figures>> {
    const port = await bench.node(`contenders/${contender}.ts`).call<number>("serve");
    return () => measureProgram([compiled("contenders/first-call.ts"), contender, String(port)]);
  }

  await bench.compare({
    title: "Start Node.js, import the library and make a first dubbo call",
    rounds: bench.settings.quick ? 5 : 15,
    contenders: {
      "dubbo-ts": await firstCallOf("dubbo-ts"),
      "sofa-rpc-node": await firstCallOf("sofa-rpc-node"),
      "empty Node.js": measureEmptyProgram,
    },
    targets: [{ to: "empty Node.js", atMost: 3 }],
  });
}
