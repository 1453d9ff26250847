import type { Bench } from "../framework/bench.js";
import { peakMegabytes } from "../framework/processes.js";
import type { Figures } from "../framework/report.js";
import { MESSAGES } from "../internals/large-messages.js";

/** What reading one message of the largest size can cost, in each format. */
export default async function limits(bench: Bench): Promise<void> {
  /** A new process each time, since its peak of memory never falls. */
  async function measure(name: string): Promise<Figures> {
    const reader = bench.node("internals/large-messages.ts");
    await reader.call("prepare", name);
    const idle = peakMegabytes(reader.pid);
    const blockedMs = await reader.call<number>("read", name);
    const grown = peakMegabytes(reader.pid) - idle;
    await reader.stop();
    return { "MB more": grown, "blocked ms": blockedMs };
  }

  const names = Object.keys(MESSAGES);
  await bench.compare({
    title: "Reading the costliest messages of 8 MiB",
    rounds: bench.settings.quick ? 1 : 3,
    contenders: Object.fromEntries(names.map((name) => [name, () => measure(name)])),
    targets: names.flatMap((of) => [
      { of, figure: "MB more", atMost: 220 },
      { of, figure: "blocked ms", atMost: 1500 },
    ]),
  });
}
