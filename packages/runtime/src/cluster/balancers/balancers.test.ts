import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { down, invocationOf, provider, scriptedCluster } from "../testing/scripted.js";
import { seedRandom } from "../testing/seeded-random.js";
import { consistentHashBalancer } from "./consistent-hash.js";
import { randomBalancer } from "./random.js";

const find = invocationOf("find");
const weighing = (...weights: number[]) =>
  weights.map((weight, index) => provider("abcdefghij"[index] ?? "", { weight }));
const taking = (host: string, ms: number) =>
  provider(host, {}, () => {
    vi.advanceTimersByTime(ms);
    return host;
  });

beforeEach(() => {
  seedRandom();
  vi.useFakeTimers();
});
afterEach(() => vi.useRealTimers());

describe("random", () => {
  test("gives each provider its weight's share of all possible draws", () => {
    const DRAWS = 2000;
    fc.assert(
      fc.property(fc.array(fc.nat(300), { minLength: 2, maxLength: 8 }), (weights) => {
        const providers = weighing(...weights);
        const balancer = randomBalancer(find.method);
        const picks = Array.from({ length: DRAWS }, (_, draw) => {
          Math.random = () => (draw + 0.5) / DRAWS;
          return balancer.pick(providers, find);
        });
        const total = weights.reduce((sum, weight) => sum + weight);
        for (const [index, weight] of weights.entries()) {
          const share = picks.filter((picked) => picked === providers[index]).length / DRAWS;
          expect(share).toBeCloseTo(
            total === 0 ? 1 / weights.length : weight / total,
            weight === 0 && total > 0 ? 9 : 2,
          );
        }
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  test("reads the providers' settings once for a list, not for each pick", () => {
    const providers = weighing(1, 2, 3);
    const settings = vi.spyOn(providers[0] as (typeof providers)[number], "settings");
    const balancer = randomBalancer(find.method);
    for (let pick = 0; pick < 100; pick++) balancer.pick(providers, find);
    expect(settings).toHaveBeenCalledOnce();
  });

  test("is the default, and favours warm providers", async () => {
    const { tally } = scriptedCluster([provider("old"), provider("new", { timestamp: Date.now() - 150_000 })]);
    expect(((await tally(2000)).new as number) / 2000).toBeCloseTo(0.2, 1);
  });
});

describe("roundrobin", () => {
  test("is smooth, and goes on across lists", async () => {
    const providers = weighing(5, 1, 1, 0);
    const { directory, call } = scriptedCluster(providers, { loadbalance: "roundrobin" });
    let order = "";
    for (let made = 0; made < 14; made++) {
      order += await call();
      directory.set([...providers]);
    }
    expect(order).toBe("aabacaaaabacaa");
  });

  test("follows warm-up as the clock moves", async () => {
    const started = provider("new", { timestamp: Date.now() + 1000, warmup: 100_000 });
    const { tally } = scriptedCluster([provider("old"), started], { loadbalance: "roundrobin" });
    expect(await tally(101)).toEqual({ old: 100, new: 1 });
    vi.advanceTimersByTime(26_500);
    expect(await tally(125)).toEqual({ old: 100, new: 25 });
    vi.advanceTimersByTime(500_000);
    expect(await tally(200)).toEqual({ old: 100, new: 100 });
  });
});

describe("leastactive", () => {
  test("avoids a busy provider until its call ends, even in failure", async () => {
    let fail = () => {};
    const busy = provider("a", {}, () => new Promise<void>((resolve) => (fail = resolve)).then(down));
    const { directory, call, tally } = scriptedCluster([busy], { loadbalance: "leastactive", retries: 0 });
    const pending = call().catch(() => {});
    await vi.waitUntil(() => busy.calls.length > 0);
    busy.script = () => "a";
    directory.set([busy, provider("b")]);
    expect(await tally(20)).toEqual({ b: 20 });
    fail();
    await pending;
    expect(await tally(40)).toHaveProperty("a");
  });

  test("shares by weight among equals", async () => {
    const counts = await scriptedCluster(weighing(100, 300, 0), { loadbalance: "leastactive" }).tally(2000);
    expect(counts.c).toBeUndefined();
    expect((counts.b as number) / 2000).toBeCloseTo(0.75, 1);
  });
});

describe.each([
  ["shortestresponse", 30_000],
  ["adaptive", 2000],
])("%s", (loadbalance, windowMs) => {
  test("prefers the faster provider, and in time tries the slower again", async () => {
    const slow = taking("slow", 80);
    const { tally } = scriptedCluster([slow, taking("fast", 5)], { loadbalance });
    expect(await tally(100)).toEqual({ slow: 1, fast: 99 });
    slow.script = taking("slow", 1).script;
    vi.advanceTimersByTime(windowMs);
    expect((await tally(100)).slow).toBeGreaterThan(95);
  });
});

test("adaptive avoids a provider that fails fast", async () => {
  const broken = provider("broken", {}, down);
  await scriptedCluster([broken, taking("good", 5)], { loadbalance: "adaptive" }).tally(100);
  expect(broken.calls.length).toBeLessThan(6);
});

describe("consistenthash", () => {
  const hosts = (params = {}) => Array.from({ length: 6 }, (_, index) => provider(`10.0.0.${index}:20880`, params));

  test("a list that is seen once gives what a known list gives, and a leaver moves only its own keys", () => {
    const providers = hosts();
    const fewer = providers.slice(1);
    const balancer = consistentHashBalancer(find.method);
    fc.assert(
      fc.property(fc.string(), (key) => {
        const invocation = invocationOf("find", [key]);
        const picked = balancer.pick(providers, invocation);
        expect(balancer.pick([...providers], invocation)).toBe(picked);
        if (picked !== providers[0]) expect(balancer.pick(fewer, invocation)).toBe(picked);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test.each([
    ["0", 1],
    ["0,1", 6],
    ["7, x", 1],
  ])("hash.arguments %s decides what counts", async (indexes, reached) => {
    const { call } = scriptedCluster(hosts({ "hash.arguments": indexes }), { loadbalance: "consistenthash" });
    const answers = await Promise.all(Array.from({ length: 100 }, (_, page) => call("find", ["key", page])));
    expect(new Set(answers).size).toBe(reached);
  });

  test.each([0, -5, 1e14])("survives hash.nodes %i", async (nodes) => {
    const { tally } = scriptedCluster(hosts({ "hash.nodes": nodes }), { loadbalance: "consistenthash" });
    expect(Object.values(await tally(2, ["key"]))).toEqual([2]);
  });
});
