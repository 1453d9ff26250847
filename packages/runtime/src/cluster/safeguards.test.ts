// Sick providers, on a fake clock: a minute of calls takes a moment.
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { onAbort } from "../async/on-abort.js";
import { abortError, RpcError } from "../core/rpc-error.js";
import { down, provider, scriptedCluster } from "./testing/scripted.js";
import { seedRandom } from "./testing/seeded-random.js";

// The fake clock searches all its timers at each step, which is slow with thousands of calls on a busy machine.
vi.setConfig({ testTimeout: 120_000 });

beforeEach(() => {
  vi.useFakeTimers();
  seedRandom();
});
afterEach(() => {
  vi.useRealTimers();
});

const after =
  (ms: number, outcome: () => unknown = () => "ok") =>
  ({ options: { signal } }) =>
    new Promise((resolve, reject) => {
      setTimeout(resolve, ms);
      if (signal) onAbort(signal, () => reject(abortError(signal)));
    }).then(outcome);
const healthy = after(10);
const timesOut = (ms = 1000) => after(ms, () => Promise.reject(new RpcError("deadline_exceeded", "no reply")));
const halfFails = after(10, () => (Math.random() < 0.5 ? down() : "ok"));

function world(count: number, options = {}, settings = {}) {
  const providers = Array.from({ length: count }, (_, index) => provider(`h${index}`, {}, healthy));
  const cluster = scriptedCluster(providers, settings, options);
  /** Calls at a steady rate, and leaves the last calls running. The counts are complete after `settle`. */
  const load = async (seconds: number, perSecond = 200, method = "find") => {
    const tally = { calls: 0, hurt: 0, failed: 0, attempts: [] as number[] };
    for (const each of providers) each.calls.length = 0;
    for (; tally.calls < seconds * perSecond; tally.calls++) {
      const startedAt = Date.now();
      cluster.call(method, [`key${tally.calls}`, 1]).then(
        () => (tally.hurt += Number(Date.now() - startedAt > 500)),
        () => [tally.hurt++, tally.failed++],
      );
      await vi.advanceTimersByTimeAsync(1000 / perSecond);
    }
    await vi.dynamicImportSettled();
    tally.attempts = providers.map(({ calls }) => calls.length);
    return tally;
  };
  const settle = () => vi.advanceTimersByTimeAsync(10_000);
  const { safeguards } = cluster.invoker;
  return { ...cluster, providers, load, settle, safeguards, ejected: () => Object.fromEntries(safeguards.ejected) };
}

describe("outlier ejection", () => {
  test.each([1000, 3000, 30_000])(
    "a frozen provider hurts under 1% from 3 s on, with a timeout of %i ms",
    async (ms) => {
      const { providers, load, settle, ejected, logs } = world(3);
      await load(1);
      providers[0].script = timesOut(ms);
      const first = await load(3);
      expect(ejected()).toEqual({ "h0:1": "silent" });
      const later = await load(10);
      await settle();
      expect(later.attempts[0]).toBeLessThan(5);
      expect(later.hurt / later.calls).toBeLessThan(0.01);
      expect(first.failed + later.failed).toBe(0);
      expect(JSON.stringify(logs)).toContain("a provider is ejected");
    },
  );

  test("without it, a third of the calls stay hurt", async () => {
    const { providers, load, settle } = world(3, { outlierDetection: false });
    providers[0].script = timesOut();
    const tally = await load(5);
    await settle();
    expect(tally.hurt / tally.calls).toBeGreaterThan(0.28);
  });

  test.each([
    ["slow", after(100), { slowFactor: false }],
    ["failing", halfFails, { failurePercent: false }],
    ["silent", timesOut(60_000), { silenceMs: false }],
  ])("a %s provider is left out unless that test is off", async (reason, script, off) => {
    for (const outlierDetection of [{}, off]) {
      const { providers, load, ejected } = world(3, { outlierDetection });
      providers[1].script = script;
      await load(1.6);
      expect(ejected()).toEqual(outlierDetection === off ? {} : { "h1:1": reason });
      await load(4);
      const { attempts, calls } = await load(8);
      if (outlierDetection === off) expect(attempts[1] / calls).toBeGreaterThan(0.28);
      else expect(attempts[1] / calls).toBeLessThan(0.06);
    }
  });

  test.each([
    ["it recovers", (providers) => providers.slice(0, 1), after(60)],
    ["the others are as slow", (providers) => providers, after(600)],
  ])("a provider that is ten times slower hurts under 1%% from 3 s on, until %s", async (_, choose, script) => {
    const { providers, load, settle, ejected } = world(3);
    for (const each of providers) each.script = after(60);
    await load(1);
    providers[0].script = after(600);
    await load(3);
    const tally = await load(8, 100);
    await settle();
    expect(tally.hurt / tally.calls).toBeLessThan(0.01);
    for (const each of choose(providers)) each.script = script;
    await load(25, 20);
    expect(ejected()).toEqual({});
  });

  test("a provider that has recovered comes back through probes, whose waits double", async () => {
    const { providers, load, ejected } = world(3);
    const times: number[] = [];
    providers[0].script = () => times.push(Date.now()) && down();
    await load(9);
    const gaps = times.slice(-4).flatMap((time, index, last) => (index === 0 ? [] : [time - last[index - 1]]));
    expect(gaps.map((gap) => Math.floor(gap / 1000))).toEqual([1, 2, 4]);
    providers[0].script = healthy;
    await load(9);
    expect(ejected()).toEqual({});
    expect((await load(2)).attempts[0]).toBeGreaterThan(100);
  });

  test.each([true, false])(
    "a recovered provider comes back though most calls have bad arguments (undelivered: %s)",
    async (undelivered) => {
      const { providers, load, ejected } = world(3);
      providers[0].script = down;
      await load(0.8);
      expect(ejected()).toEqual({ "h0:1": "failing" });
      const refused = () => Promise.reject(new RpcError("invalid_argument", "bad", { undelivered }));
      providers[0].script = (invocation) => (providers[0].calls.length % 3 ? refused : healthy)(invocation);
      await load(3);
      expect(ejected()).toEqual({});
    },
  );

  test("a provider that flaps stays out for longer each time", async () => {
    const { providers, load, settle } = world(3);
    providers[0].script = (invocation) => (Math.floor(Date.now() / 2000) % 2 ? timesOut() : healthy)(invocation);
    await load(20, 100);
    const tally = await load(40, 100);
    await settle();
    expect(tally.hurt / tally.calls).toBeLessThan(0.02);
  });

  test.each([
    ["slow", after(800)],
    ["frozen", timesOut()],
    ["failing", halfFails],
  ])("when all turn %s, nobody is ejected", async (_, script) => {
    const { providers, load, safeguards } = world(3);
    await load(1);
    for (const each of providers) each.script = script;
    await load(8);
    expect(safeguards.ejections).toBe(0);
  });

  test.each([
    ["an implementation's exceptions", () => Promise.reject(new Error("no such user"))],
    ["refused arguments", () => Promise.reject(new RpcError("invalid_argument", "bad"))],
  ])("%s do not count", async (_, script) => {
    const { providers, load, safeguards } = world(3);
    providers[0].script = script;
    await load(3);
    expect(safeguards.ejections).toBe(0);
  });

  test("at most half are ejected", async () => {
    const { providers, load, safeguards } = world(5);
    await load(1);
    for (const each of providers.slice(0, 4)) each.script = timesOut(60_000);
    await load(3);
    expect(safeguards.ejected.size).toBe(2);
  });

  test("the ejected come back at once when the rest begin to fail", async () => {
    const { providers, load, ejected } = world(2, { outlierDetection: { baseEjectionMs: 60_000 } });
    providers[0].script = down;
    await load(1);
    expect(ejected()).toEqual({ "h0:1": "failing" });
    [providers[0].script, providers[1].script] = [healthy, down];
    expect((await load(1)).failed).toBe(0);
    expect(ejected()).toEqual({ "h1:1": "failing" });
  });

  test("the last one is called though it is ejected: if the others are unreachable, routed away or weightless", async () => {
    let routed = false;
    const routers = [{ route: (list) => (routed ? list.slice(0, 1) : list) }];
    const { providers, load, ejected, directory } = world(2, { routers, outlierDetection: { baseEjectionMs: 60_000 } });
    providers[0].script = after(100);
    await load(2);
    expect(ejected()).toEqual({ "h0:1": "slow" });
    providers[1].available = false;
    expect((await load(0.1)).attempts).toEqual([20, 0]);
    [providers[1].available, routed] = [true, true];
    expect((await load(0.1)).attempts).toEqual([20, 0]);
    routed = false;
    directory.set([providers[0], provider("h1", { weight: 0 })]);
    expect((await load(0.1)).attempts[0]).toBe(20);
  });

  test("a provider that gets only a slow method, or slow keys, is no outlier", async () => {
    const routers = [{ route: (list, { method }) => (method.name === "count" ? list.slice(0, 1) : list.slice(1)) }];
    const split = world(3, { routers });
    split.providers[0].script = after(2000);
    for (let round = 0; round < 20; round++) for (const name of ["find", "count"]) await split.load(0.2, 100, name);
    const hashed = world(3, {}, { loadbalance: "consistenthash" });
    hashed.providers[0].script = after(100);
    await hashed.load(0.01);
    await hashed.load(3);
    expect([split.safeguards.ejections, hashed.safeguards.ejections]).toEqual([0, 0]);
  });
});

describe("the retry budget", () => {
  const attemptsOf = ({ providers }) => providers.reduce((sum, { calls }) => sum + calls.length, 0);

  test.each([
    [200, 3, {}, 1, 1.3],
    [200, 0.25, {}, 1, 1.3],
    [50, 30, {}, 1, 1.3],
    [50, 2, {}, 1, 1.3],
    [20, 5, {}, 1, 1.3],
    [10, 3, {}, 3, 3],
    [200, 3, { retryBudget: false }, 3, 3],
    [4, 30, {}, 3, 3],
  ])("at %i calls a second for %i s that all time out, with %j", async (rate, seconds, options, least, most) => {
    const cluster = world(3, options);
    await cluster.load(5, rate);
    for (const each of cluster.providers) each.script = timesOut();
    const { calls } = await cluster.load(seconds, rate);
    await cluster.settle();
    expect(attemptsOf(cluster) / calls).toBeGreaterThanOrEqual(least);
    expect(attemptsOf(cluster) / calls).toBeLessThanOrEqual(most);
    expect(JSON.stringify(cluster.logs).includes("the retry budget is spent")).toBe(most < 3);
  });

  test.each([1000, 30_000])("200 calls at once that time out after %i ms, and then a few calls", async (timeout) => {
    const cluster = world(3, {}, { timeout });
    for (const each of cluster.providers) each.script = timesOut(timeout);
    for (let made = 0; made < 200; made++) cluster.call().catch(() => {});
    await vi.advanceTimersByTimeAsync(4 * timeout + 5000);
    expect(attemptsOf(cluster) / 200).toBeLessThanOrEqual(1.3);
    const { calls } = await cluster.load(5, 4);
    await vi.advanceTimersByTimeAsync(4 * timeout);
    expect(attemptsOf(cluster) / calls).toBe(3);
  });

  test.each([
    ["lose their connection", after(100, down)],
    ["time out", timesOut()],
  ])("a thousand calls that %s together all move on", async (_, script) => {
    const { providers, call, settle } = world(2);
    providers[0].script = script;
    const calls = Promise.all(Array.from({ length: 2000 }, () => call()));
    await settle();
    expect(new Set(await calls)).toEqual(new Set(["ok"]));
  });

  test("a call that waits for the budget ends with its signal or its deadline", async () => {
    const { providers, call } = world(1, { retryBudget: { burst: 1, minPerSecond: 0 } });
    providers[0].script = (invocation) => (providers[0].calls.length <= 3 ? down() : timesOut(9000)(invocation));
    const controller = new AbortController();
    void call().catch(() => {});
    const waiting = [{ signal: controller.signal }, { deadline: Date.now() + 100 }].map((options) =>
      call("find", [], options).catch(({ code }) => code),
    );
    await vi.advanceTimersByTimeAsync(200);
    controller.abort();
    expect(await Promise.all(waiting)).toEqual(["canceled", "unavailable"]);
  });

  test.each([
    [{}, {}, 1000],
    [{ timeout: 300 }, {}, 300],
    [{}, { timeoutMs: 200 }, 200],
  ])("with %j and %j a call waits %i ms for a long retry of another", async (settings, options, ms) => {
    const { providers, call } = world(1, { retryBudget: { burst: 1, minPerSecond: 0 } }, settings);
    providers[0].script = (invocation) => (providers[0].calls.length <= 2 ? down() : after(600_000)(invocation));
    void call("count", [], { timeoutMs: 900_000 });
    const failed = vi.fn();
    call("find", [], options).catch(failed);
    await vi.advanceTimersByTimeAsync(ms - 1);
    expect(failed).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    expect(failed).toHaveBeenCalledWith(expect.objectContaining({ code: "unavailable" }));
  });
});

describe("hedging", () => {
  async function hedged(settings = {}, options = {}) {
    const cluster = world(2, { outlierDetection: false, ...options }, { "hedge.delay": 50, ...settings });
    await cluster.load(0.005);
    await cluster.settle();
    return cluster;
  }

  test("a second provider answers a call that lags, and the loser is canceled", async () => {
    const { providers, load, settle, safeguards } = await hedged();
    providers[0].script = after(900);
    const tally = await load(4, 10);
    await settle();
    expect(tally.hurt).toBe(0);
    expect(safeguards.hedges).toBe(tally.attempts[0]);
    expect(safeguards.hedges).toBeGreaterThan(10);
    expect(providers[0].calls.every(({ options }) => options.signal.aborted)).toBe(true);
  });

  test("hedges are paid from the budget, and count among the retries", async () => {
    const { providers, load, settle, call } = await hedged();
    for (const each of providers) each.script = after(100);
    const { attempts, calls } = await load(5);
    expect((attempts[0] + attempts[1]) / calls).toBeGreaterThan(1.1);
    expect((attempts[0] + attempts[1]) / calls).toBeLessThan(1.2);
    await settle();
    for (const each of providers) each.script = timesOut();
    const failures = [{}, { retries: 0 }].map((options) => call("find", [], options).catch(({ message }) => message));
    await settle();
    expect(await Promise.all(failures)).toEqual([
      expect.stringContaining("after 3 attempts"),
      expect.stringMatching(/failed at h\d:1: no reply/),
    ]);
  });

  test.each([{ retries: 0 }, { cluster: "failfast" }])("with %j it is refused with a warning", async (settings) => {
    const { logs } = await hedged(settings);
    expect(JSON.stringify(logs)).toContain("find.hedge.delay");
  });
});
