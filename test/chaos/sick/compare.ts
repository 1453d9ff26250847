/** One of three providers falls sick under a steady load: how many calls does that hurt? See docs/reliability.md. */
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort, startPeer } from "../../harness/index.js";
import { whileFrozen } from "../freeze.js";
import { Relay } from "../relay.js";
import { CALLS_PER_SECOND, callers } from "./callers.js";

const HEALTHY = { delayMs: 60, failureRate: 0 };
const [CONNECT_S, WARM_UP_S, GRACE_S, MEASURED_S, FLAP_S] = [2, 3, 3, 12, 2];

interface Provider {
  readonly process: ChildProcess;
  /** For our protocols, and for grpc-js. */
  readonly relays: readonly Relay[];
}

/** Each lasts until `over` resolves. */
const FAULTS: Record<string, (provider: Provider, over: Promise<unknown>) => Promise<unknown>> = {
  frozen: ({ process }, over) => whileFrozen(process.pid, () => over),
  "ten times slower": (provider, over) => unwell(provider, over, { delayMs: 10 * HEALTHY.delayMs }),
  "fails half": (provider, over) => unwell(provider, over, { failureRate: 0.5 }),
  async flaps({ process }, over) {
    const rests = () => Promise.race([over.then(() => false), sleep(FLAP_S * 1000, true)]);
    while ((await whileFrozen(process.pid, rests)) && (await rests()));
  },
  // Last, since Java keeps its dead connection.
  async "link drops all"({ relays }) {
    for (const relay of relays) relay.damage("requests", false);
  },
};

async function unwell({ process }: Provider, over: Promise<unknown>, change: object): Promise<void> {
  process.send({ ...HEALTHY, ...change });
  await over;
  process.send(HEALTHY);
}

/** By fault and then by caller: the percentage of hurt calls among those that began 3 s or more into the fault. */
export async function compareOnSickProviders(): Promise<Record<string, Record<string, number>>> {
  const java = await startPeer({ suite: "chaos", main: "chaos.ConsumerPeer" });
  const providers: Provider[] = [];
  try {
    while (providers.length < 3) providers.push(await startProvider());
    const [ours, grpc] = [0, 1].map((index) => providers.map(({ relays }) => relays[index].port));
    const table = {};
    for (const [fault, inflict] of Object.entries(FAULTS)) {
      const startAt = Date.now() + CONNECT_S * 1000;
      const loads = Object.entries(callers(java)).map(async ([name, caller]) => {
        const hurt = await caller({ ours, grpc }, startAt, WARM_UP_S + GRACE_S + MEASURED_S);
        const measured = hurt.slice((WARM_UP_S + GRACE_S) * CALLS_PER_SECOND);
        return [name, Math.round((1000 * measured.filter(Boolean).length) / measured.length) / 10];
      });
      const over = Promise.all(loads);
      await Promise.race([over, sleep(startAt + WARM_UP_S * 1000 - Date.now())]);
      await inflict(providers[0], over);
      table[fault] = Object.fromEntries(await over);
    }
    return table;
  } finally {
    for (const { process, relays } of providers) {
      process.kill("SIGKILL");
      for (const relay of relays) relay.close();
    }
    await java.stop();
  }
}

async function startProvider(): Promise<Provider> {
  const process = fork(join(import.meta.dirname, "provider.ts"), { execArgv: ["--import", "tsx"] });
  const [ports] = await once(process, "message", { signal: AbortSignal.timeout(60_000) });
  process.send(HEALTHY);
  const relays: Relay[] = [];
  for (const port of ports) relays.push(new Relay(await freePort(), port));
  await Promise.all(relays.map((relay) => relay.open()));
  return { process, relays };
}
