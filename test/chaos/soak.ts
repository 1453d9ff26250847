/** `npm run soak`: see docs/reliability.md. All apps share this process, so a leak on either side shows. */
import { parseArgs } from "node:util";
import { createApp } from "@dubbo-ts/runtime";
import { eventually, startZooKeeper } from "../harness/index.js";
import { type Footprint, footprint, trends } from "./footprint.js";
import { SILENT, Work, worker } from "./work.js";

const ROUNDS = 20;
const CALLS_PER_VISITOR = 25_000;
const LANES = 64;
/** One call in this many goes over Triple, which costs several times as much. */
const TRIPLE_EVERY = 20;
const PROTOCOLS = ["dubbo", "tri"];

async function join(registry: string, name: string) {
  const app = createApp({ name, registry, server: { host: "127.0.0.1", port: 0 }, logger: SILENT });
  app.provide(Work, worker(name), { warmupMs: 0 });
  const options = { scope: "remote", retries: 0, timeoutMs: 30_000, check: false };
  const clients = PROTOCOLS.map((protocol) => app.consume(Work, { ...options, protocol }));
  await app.start();
  return { app, clients };
}

class Traffic {
  calls = 0;
  failures = 0;
  firstFailure: unknown;
  /** One signal for many calls, as a server's shutdown signal would be. */
  readonly #options = { signal: new AbortController().signal };

  /** Returns the name of the provider that answered. */
  async call(client): Promise<string | undefined> {
    const id = String(this.calls++);
    try {
      const answer = await client.run(id, 0, "", this.calls % 7 === 0 ? this.#options : undefined);
      if (!answer.endsWith(` ${id} `)) throw new Error(`call ${id} got the answer "${answer}"`);
      return answer.slice(0, answer.indexOf(" "));
    } catch (error) {
      this.failures++;
      this.firstFailure ??= error;
    }
  }

  async flow([dubbo, triple], goOn: () => boolean): Promise<void> {
    const lane = async () => {
      while (goOn()) await this.call(this.calls % TRIPLE_EVERY === 0 ? triple : dubbo);
    };
    await Promise.all(Array.from({ length: LANES }, lane));
  }
}

/** A new application comes on a new port, calls and is called over both protocols, and leaves under load. */
async function visit(registry: string, name: string, residents, traffic: Traffic): Promise<void> {
  const halfway = traffic.calls + CALLS_PER_VISITOR / 2;
  const end = traffic.calls + CALLS_PER_VISITOR;
  const visitor = await join(registry, name);
  for (const client of visitor.clients) await traffic.call(client);
  for (const client of residents)
    await eventually(async () => (await traffic.call(client)) === name, { intervalMs: 1 });
  await traffic.flow(residents, () => traffic.calls < halfway);
  await Promise.all([traffic.flow(residents, () => traffic.calls < end), visitor.app.stop()]);
}

async function soak(calls: number): Promise<boolean> {
  const zooKeeper = await startZooKeeper();
  const registry = `${zooKeeper.url}?file=false`;
  const traffic = new Traffic();
  const samples: Footprint[] = [];
  let visitors = 0;
  const resident = await join(registry, "resident");
  try {
    for (let round = 1; round <= ROUNDS; round++) {
      while (traffic.calls < (calls * round) / ROUNDS) {
        await visit(registry, `visitor-${visitors++ % 4}`, resident.clients, traffic);
      }
      const sample = footprint();
      samples.push(sample);
      const heap = `${(sample.heapBytes / 2 ** 20).toFixed(2)} MiB`;
      console.log(`${traffic.calls} calls: heap ${heap}, ${sample.handles} handles, ${sample.timers} timers`);
    }
  } finally {
    await resident.app.stop();
    await zooKeeper.close();
  }
  console.log(`\n${traffic.calls} calls, ${traffic.failures} failed; ${visitors} providers came and went`);
  if (traffic.failures > 0) console.log(`The first failure: ${traffic.firstFailure}`);
  const judged = trends(samples);
  for (const { measure, early, late, flat } of judged) {
    console.log(`${flat ? "flat   " : "GROWING"} ${measure}: ${early} -> ${late}`);
  }
  return traffic.failures === 0 && judged.every(({ flat }) => flat);
}

const { values } = parseArgs({ options: { calls: { type: "string", default: "10000000" } } });
const fewest = ROUNDS * CALLS_PER_VISITOR;
if (!(Number(values.calls) >= fewest)) throw new Error(`--calls must be a number of at least ${fewest}`);
soak(Number(values.calls)).then((passed) => {
  process.exitCode = passed ? 0 : 1;
});
