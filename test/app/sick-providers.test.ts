/** Over real connections. packages/runtime/src/cluster/safeguards.test.ts has the rules, on a fake clock. */
import { setTimeout as sleep } from "node:timers/promises";
import { RpcError } from "@dubbo-ts/runtime";
import { openTelemetry } from "@dubbo-ts/runtime/opentelemetry";
import { metrics } from "@opentelemetry/api";
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { expect, onTestFinished, test } from "vitest";
import { eventually, freePort } from "../harness/index.js";
import { Echo, failureOf, gate, recorder, serve, testApp } from "./fixture.js";

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

async function observed(url: string[], options = {}) {
  const reader = new Reader();
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  onTestFinished(() => metrics.disable());
  const [port, logger] = [await freePort(), recorder()];
  const app = testApp({ qos: { port }, logger });
  const client = app.consume(Echo, { url, filters: [openTelemetry()], ...options });
  await app.start();
  const qos = async () => (await fetch(`http://127.0.0.1:${port}/outliers`)).text();
  const metric = async (name: string) => {
    const [{ metrics: all }] = (await reader.collect()).resourceMetrics.scopeMetrics;
    const points = all.find(({ descriptor }) => descriptor.name === `dubbo.client.${name}`)?.dataPoints ?? [];
    return points.reduce((sum, { value }) => sum + value, 0);
  };
  return { client, logger, qos, metric };
}

test.each(["dubbo", "tri", "rest"])(
  "over %s a provider that hangs is ejected, shown, and taken back",
  async (protocol) => {
    const thaw = gate();
    const sick = await serve({ echo: () => thaw.opened.then(() => "sick") });
    const well = await serve({ echo: () => "well" });
    const url = [sick, well].map(({ port }) => `${protocol}://127.0.0.1:${port}`);
    const { client, logger, qos, metric } = await observed(url, { outlierDetection: { slowFactor: false } });
    const calls = [];
    while (!logger.lines.some(({ message }) => message === "a provider is ejected") && calls.length < 2000) {
      calls.push(client.echo(""));
      await sleep(10);
    }
    expect(await qos()).toContain(`127.0.0.1:${sick.port} is ejected: silent`);
    expect([await metric("ejections"), await metric("ejected_providers")]).toEqual([1, 1]);

    // One of these may be a probe.
    const answers = [];
    for (let made = 0; made < 40; made++) calls.push(client.echo("").then((answer) => answers.push(answer)));
    await eventually(() => answers.length >= 39);
    thaw.open();
    await Promise.all(calls);
    await eventually(async () => {
      await Promise.all([client.echo(""), client.echo("")]);
      expect(await metric("ejected_providers")).toBe(0);
    });
    expect(await qos()).toContain("test.Echo: 1 ejections, 0 refused retries, 0 hedges");
  },
);

test("a spent budget shows in the log, the metrics and QoS", async () => {
  let runs = 0;
  const { port } = await serve({ echo: () => Promise.reject(new RpcError("unavailable", `run ${++runs}`)) });
  const { client, logger, qos, metric } = await observed([`tri://127.0.0.1:${port}`], {
    retryBudget: { burst: 3, minPerSecond: 0, percent: 0 },
  });
  for (let made = 0; made < 4; made++) expect((await failureOf(client.echo(""))).code).toBe("unavailable");
  expect([runs, await metric("refused_retries")]).toEqual([4 + 3, 3]);
  expect(await qos()).toContain("3 refused retries");
  expect(logger.lines.filter(({ message }) => message === "the retry budget is spent")).toHaveLength(1);
});

test("a hedge answers for an attempt that hangs, whose handler is told to stop", async () => {
  const stopped = gate();
  let runs = 0;
  const echo = (_, { signal }) => (++runs > 1 ? "second" : sleep(60_000, "first", { signal }).finally(stopped.open));
  const { port } = await serve({ echo });
  const { client, metric } = await observed([`tri://127.0.0.1:${port}`], { methods: { echo: { hedgeDelayMs: 20 } } });
  expect(await client.echo("")).toBe("second");
  await stopped.opened;
  expect(await metric("hedges")).toBe(1);
});
