/** Each check is shown a system that breaks it, and the same system in good order. */
import { closeSync, mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createMemoryRegistry, RpcError } from "@dubbo-ts/runtime";
import { expect, onTestFinished, test } from "vitest";
import { gate, testApp } from "../app/fixture.js";
import { footprint, trends } from "./footprint.js";
import { Ledger } from "./ledger.js";
import { Load } from "./load.js";
import { seededSteps } from "./scenario.js";
import { seededRandom } from "./seeded-random.js";
import { Work, worker } from "./work.js";

const ORDER = { delayMs: 0, padding: "pad", retries: 0, timeoutMs: 20_000, deadlineMs: 20_000, mayFail: false };

async function provide(implementation, options = {}) {
  const app = testApp({ server: { host: "127.0.0.1", port: 0 }, ...options });
  app.provide(Work, implementation, { warmupMs: 0 });
  await app.start();
  return { app, url: `dubbo://127.0.0.1:${app.address.port}` };
}

/** Makes two calls through a consumer's filter, and returns the checks that they break. */
async function brokenBy(sabotage, order = {}) {
  const folder = mkdtempSync(join(tmpdir(), "dubbo-ts-chaos-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const journal = join(folder, "journal");
  closeSync(openSync(journal, "w"));
  const { url } = await provide(worker("a", journal));
  const filter = (next) => ({ invoke: (invocation) => sabotage(() => next.invoke(invocation), invocation) });
  const client = testApp().consume(Work, { url, filters: [filter] });
  const ledger = new Ledger();
  await ledger.call(client, { ...ORDER, ...order });
  await ledger.call(client, { ...ORDER, ...order });
  ledger.audit(journal);
  return [...new Set(ledger.violations.map(({ check }) => check))];
}

test("calls in good order break no check", async () => {
  expect(await brokenBy((call) => call())).toEqual([]);
});

test("a call that never settles is caught, and so is one that is answered twice", async () => {
  expect(await brokenBy(() => gate().opened, { deadlineMs: 10 })).toEqual(["settled"]);
  const answerEarly = (call, { options }) => {
    options.onAttachments({});
    return call();
  };
  expect(await brokenBy(answerEarly)).toEqual(["settled"]);
});

test("a reply to another call is caught", async () => {
  let first: unknown;
  expect(await brokenBy((call) => (first ??= call()))).toEqual(["addressed"]);
});

test("a second run is caught, unless the call allows retries", async () => {
  const twice = (call) => call().then(call);
  expect(await brokenBy(twice)).toEqual(["once"]);
  expect(await brokenBy(twice, { retries: 2 })).toEqual([]);
});

test("a stop that does not wait for its calls is caught, though a failure in rough times is not", async () => {
  const arrival = gate();
  const run = () => {
    arrival.open();
    return gate().opened;
  };
  const { app, url } = await provide({ run }, { drainTimeoutMs: 1 });
  const ledger = new Ledger();
  await Promise.all([ledger.call(testApp().consume(Work, { url }), ORDER), arrival.opened.then(() => app.stop())]);
  expect(ledger.violations).toMatchObject([{ check: "graceful" }]);
  expect(await brokenBy(() => Promise.reject(new RpcError("unavailable", "")), { mayFail: true })).toEqual([]);
});

test("a directory that keeps a provider who has left is caught", async () => {
  const registry = createMemoryRegistry();
  const { app } = await provide(worker("a"), { registry });
  const consumer = testApp({ registry: { address: registry, emptyProtection: true } });
  const ledger = new Ledger();
  const load = new Load(consumer, ledger, seededRandom(1));
  await consumer.start();
  load.start();
  await load.expectDirectory([{ name: "a", relays: { dubbo: app.address, tri: app.address } }]);
  expect(ledger.violations).toEqual([]);
  await app.offline();
  await load.expectDirectory([], 100);
  await load.stop();
  expect(ledger.violations).toEqual([{ check: "directory", detail: expect.stringContaining(`${app.address.port}`) }]);
});

test("the soak's judge sees leaked buffers, handles and unreferenced timers", () => {
  const before = footprint();
  const leaked = Array.from({ length: 10 }, () => {
    setTimeout(() => {}, 60_000).unref();
    return { buffer: Buffer.alloc(2 ** 20), handle: openSync(import.meta.filename, "r") };
  });
  const after = footprint();
  for (const { handle } of leaked) closeSync(handle);
  const judge = (...samples) => trends(samples).map(({ flat }) => flat);
  expect(judge(before, before, after, after)).toEqual([false, false, false]);
  expect(judge(before, after, after, after)).toEqual([true, true, true]);
});

test("a seed fixes the faults", () => {
  const first = (seed: number) => {
    const steps = seededSteps(seed);
    return Array.from({ length: 20 }, () => steps.next().value);
  };
  expect(first(7)).toEqual(first(7));
  expect(first(7)).not.toEqual(first(8));
});
