/**
 * Offers a provider whose calls compute for 5 ms ten times what it can serve, with shedding and without, and prints
 * what came of the calls. Arguments: the protocols, the seconds, the multiple of capacity, a request's bytes.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { CallQueue } from "../../packages/runtime/src/core/call-queue.js";
import { createApp } from "../../packages/runtime/src/index.js";
import { SILENT, Work } from "../chaos/work.js";

const CALL_MS = 5;
const TIMEOUT_MS = 1000;
/** Calls made before this are left out of the rates: the provider has yet to notice. */
const ONSET_MS = 4000;

async function provide(protocol: string, shedding: boolean): Promise<void> {
  if (!shedding) CallQueue.prototype.admits = () => true;
  const limits = protocol === "rest" ? { queueDelayMs: 200 } : {};
  const app = createApp({ name: "busy", logger: SILENT, server: { host: "127.0.0.1", port: 0 }, limits });
  app.provide(Work, {
    run(id: string) {
      for (const end = performance.now() + CALL_MS; performance.now() < end; );
      return id;
    },
  });
  await app.start();
  process.on("disconnect", () => process.exit());
  process.on("message", () => process.send(process.resourceUsage().maxRSS));
  process.send(app.address.port);
}

async function measure(protocol: string, shedding: boolean, seconds: number, multiple: number, padding: string) {
  const provider = fork(import.meta.filename, ["provide", protocol, String(shedding)]);
  const [port] = await once(provider, "message");
  const app = createApp({ name: "load", logger: SILENT, drainTimeoutMs: 1 });
  const work = app.consume(Work, { url: `${protocol}://127.0.0.1:${port}`, retries: 0, timeoutMs: TIMEOUT_MS });
  await work.run("", 0, "", { timeoutMs: protocol === "dubbo" ? TIMEOUT_MS : 20_000 });
  const latencies = { served: [], resource_exhausted: [] };
  let lost = 0;
  let lastLostMs = 0;
  const start = performance.now();
  const call = async (): Promise<void> => {
    const sentAt = performance.now();
    const outcome = await work.run("", 0, padding).then(
      () => "served",
      ({ code }) => code,
    );
    if (!(outcome in latencies)) lastLostMs = Math.max(lastLostMs, sentAt - start);
    if (sentAt - start < ONSET_MS) return;
    if (outcome in latencies) latencies[outcome].push(performance.now() - sentAt);
    else lost++;
  };
  for (let sent = 0; performance.now() - start < ONSET_MS + 1000 * seconds; await sleep(2)) {
    for (; sent < ((performance.now() - start) / CALL_MS) * multiple; sent++) void call();
  }
  await sleep(TIMEOUT_MS + 100);
  provider.send("memory");
  const [peakKib] = await Promise.race([once(provider, "message"), sleep(20_000, [Number.NaN], { ref: false })]);
  provider.kill("SIGKILL");
  await app.stop();
  const quantiles = (all: number[]): string =>
    [0.5, 0.99].map((q) => all.sort((a, b) => a - b)[Math.floor(q * all.length)]?.toFixed(0) ?? "-").join(" / ");
  return {
    protocol,
    shedding,
    "served/s": Math.round(latencies.served.length / seconds),
    "served ms": quantiles(latencies.served),
    "refused/s": Math.round(latencies.resource_exhausted.length / seconds),
    "refused ms": quantiles(latencies.resource_exhausted),
    "lost/s": Math.round(lost / seconds),
    "last lost at s": (lastLostMs / 1000).toFixed(1),
    "peak MiB": Math.round(peakKib / 1024),
  };
}

async function main([protocols = "dubbo,tri,rest", seconds = "5", multiple = "10", bytes = "600"]: string[]) {
  const rows = [];
  for (const protocol of protocols.split(",")) {
    for (const shedding of [true, false]) {
      rows.push(await measure(protocol, shedding, Number(seconds), Number(multiple), "x".repeat(Number(bytes))));
    }
  }
  console.table(rows);
}

const [role, protocol, shedding] = process.argv.slice(2);
void (role === "provide" ? provide(protocol, shedding === "true") : main(process.argv.slice(2)));
