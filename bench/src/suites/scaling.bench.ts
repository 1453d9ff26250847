import { SHAPES, type Shape } from "../contenders/dubbo-ts-scaling.js";
import type { Bench } from "../framework/bench.js";
import { peakMegabytes } from "../framework/processes.js";
import type { Figures } from "../framework/report.js";

const MODULE = "contenders/dubbo-ts-scaling.ts";
const PROTOCOLS = { dubbo: "dubbo", Triple: "tri", JSON: "rest" };
const [SMALL, LARGE] = [700_000, 7_000_000];
/** Linear growth gives 10 and quadratic growth 100. Larger heaps cost somewhat more to collect. */
const MOST_GROWTH = 20;

/** What echoing one message costs a provider, at two sizes. */
export default async function scaling(bench: Bench): Promise<void> {
  const client = bench.node(MODULE);

  /** A new provider each time, since a process's peak of memory never falls. */
  async function measure(scheme: string, shape: Shape, bytes: number): Promise<Figures> {
    const server = bench.node(MODULE);
    const url = `${scheme}://127.0.0.1:${await server.call("serve", shape)}`;
    await client.call("send", url, shape, 10_000, 50);
    const idle = peakMegabytes(server.pid);
    await client.call("send", url, shape, bytes, 1);
    const grown = peakMegabytes(server.pid) - idle;
    const calls = LARGE / bytes;
    const before = await server.call<number>("cpuUs");
    await client.call("send", url, shape, bytes, calls);
    const cpuUs = (await server.call<number>("cpuUs")) - before;
    await server.stop();
    return { "CPU ms": cpuUs / calls / 1000, "MB more": grown };
  }

  for (const [protocol, scheme] of Object.entries(PROTOCOLS)) {
    const shapes = Object.keys(SHAPES) as Shape[];
    await bench.compare({
      title: `A provider's cost of one echo over ${protocol}`,
      rounds: bench.settings.quick ? 1 : 3,
      contenders: Object.fromEntries(
        shapes.flatMap((shape) =>
          [SMALL, LARGE].map((bytes) => [`${shape}, ${bytes / 1e6} MB`, () => measure(scheme, shape, bytes)]),
        ),
      ),
      targets: shapes.flatMap((shape) =>
        ["CPU ms", "MB more"].map((figure) => ({
          of: `${shape}, ${LARGE / 1e6} MB`,
          to: `${shape}, ${SMALL / 1e6} MB`,
          figure,
          atMost: MOST_GROWTH,
        })),
      ),
    });
  }
}
