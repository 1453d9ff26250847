import { getEventListeners } from "node:events";
import { afterEach, describe, expect, test, vi } from "vitest";
import { RpcError } from "../core/rpc-error.js";
import type { Balancer } from "./policies.js";
import { down, failing, provider, scriptedCluster } from "./testing/scripted.js";

const inOrder: Balancer = { pick: (providers) => providers[0] as (typeof providers)[number] };
const refused = failing("unavailable", "connection refused", { undelivered: true });

afterEach(() => vi.useRealTimers());

describe("failover", () => {
  test("tries three different providers, and names the call, the addresses and the cause", async () => {
    const cause = new Error("ECONNRESET");
    const details = [{ typeUrl: "t", value: new Uint8Array(1) }];
    const providers = ["a", "b", "c", "d"].map((host) =>
      provider(host, {}, failing("unavailable", "reset", { cause, details })),
    );
    const error = await scriptedCluster(providers, {}, { loadbalance: inOrder })
      .call()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RpcError);
    expect(error).toMatchObject({ code: "unavailable", cause, details });
    expect(error).toHaveProperty("message", "com.acme.Shop.find failed at a:1, b:1, c:1 after 3 attempts: reset");
  });

  test("by default finds the one that works", async () => {
    const { tally } = scriptedCluster([provider("a", {}, down), provider("b", {}, down), provider("c")]);
    expect(await tally(50)).toEqual({ c: 50 });
  });

  test.each([
    ["the provider's", { retries: 4 }, {}, undefined, 5],
    ["the consumer's over the provider's", { retries: 4 }, { retries: 1 }, undefined, 2],
    ["a method's", {}, { retries: 1, "find.retries": 3 }, undefined, 4],
    ["the call's over all", { "find.retries": 4 }, {}, 0, 1],
    ["a negative number of", { retries: -1 }, {}, undefined, 1],
    ["a bounded number of", { retries: 1e9 }, {}, undefined, 101],
    ["the default for nonsense", { retries: "many" }, {}, undefined, 3],
  ])("takes %s retries", async (_name, published, settings, retries, attempts) => {
    const only = provider("a", published, down);
    await expect(scriptedCluster([only], settings).call("find", [], { retries })).rejects.toThrow("connection lost");
    expect(only.calls).toHaveLength(attempts);
  });

  test.each([
    ["an exception", () => Promise.reject(new RangeError("out of stock"))],
    ["a failure that is not retryable", failing("unimplemented", "out of stock")],
  ])("never retries %s", async (_name, script) => {
    const only = provider("a", {}, script);
    await expect(scriptedCluster([only]).call()).rejects.toThrow("out of stock");
    expect(only.calls).toHaveLength(1);
  });

  test("stops once the signal has aborted", async () => {
    const controller = new AbortController();
    const only = provider("a", {}, () => {
      controller.abort();
      down();
    });
    const call = scriptedCluster([only]).call("find", [], { signal: controller.signal });
    await expect(call).rejects.toMatchObject({ code: "canceled" });
    expect(only.calls).toHaveLength(1);
  });

  test("lists the providers again for each retry, and keeps the cause if none is left", async () => {
    const { directory, call } = scriptedCluster([]);
    const leaving = (next: ReturnType<typeof provider>[]) =>
      provider("a", {}, () => {
        directory.set(next);
        down();
      });
    directory.set([leaving([provider("b")])]);
    expect(await call()).toBe("b");
    directory.set([leaving([])]);
    await expect(call()).rejects.toThrow("at a:1: connection lost");
  });

  test.each([{ retries: 0 }, { cluster: "failfast" }])(
    "moves a call that never arrived, under %o",
    async (settings) => {
      const providers = [
        provider("a", {}, refused),
        provider("b", {}, refused),
        provider("c", {}, down),
        provider("d"),
      ];
      const { call } = scriptedCluster(providers, settings, { loadbalance: inOrder });
      await expect(call()).rejects.toMatchObject({
        message: expect.stringContaining("a:1, b:1, c:1"),
        undelivered: false,
      });
      expect(providers.map(({ calls }) => calls.length)).toEqual([1, 1, 1, 0]);
    },
  );

  test("makes only so many free moves, and none back to the same provider", async () => {
    const many = Array.from({ length: 30 }, (_, index) => provider(`p${index}`, {}, refused));
    await expect(scriptedCluster(many, { retries: 0 }).call()).rejects.toThrow("and 1 more after 11 attempts");
    await expect(scriptedCluster(many.slice(0, 1), { retries: 0 }).call()).rejects.toThrow("failed at p0:1: ");
  });

  test("a deadline shortens each attempt, and ends the retries", async () => {
    vi.useFakeTimers();
    const only = provider("a", { timeout: 300 }, ({ options }) => {
      vi.advanceTimersByTime(options.timeoutMs as number);
      throw new RpcError("deadline_exceeded", "timed out");
    });
    const { call } = scriptedCluster([only], { retries: 9 });
    await expect(call("find", [], { deadline: Date.now() + 500 })).rejects.toThrow("after 2 attempts: timed out");
    await expect(call("find", [], { deadline: Date.now() })).rejects.toThrow("the deadline has passed");
    expect(only.calls.map(({ options }) => options.timeoutMs)).toEqual([300, 200]);
  });

  test("a far deadline neither lengthens the default timeout nor puts a stream under a call's", async () => {
    vi.useFakeTimers();
    const options = { deadline: Date.now() + 60_000 };
    const [plain, timed] = [provider("a"), provider("b", { timeout: 300 }, async function* () {})];
    await scriptedCluster([plain]).call("find", [], options);
    await scriptedCluster([timed]).call("watch", [], options);
    expect([...plain.calls, ...timed.calls].map(({ options }) => options.timeoutMs)).toEqual([1000, 60_000]);
  });

  test("a signal keeps no listener once its calls are over, since Node.js never frees one that has", async () => {
    const signal = AbortSignal.any([new AbortController().signal]);
    const { directory, call } = scriptedCluster(undefined);
    const calls = [call("find", [], { signal }), call("find", [], { signal })];
    directory.set([provider("a")]);
    await Promise.all(calls);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });
});

describe("reachability", () => {
  test("unreachable providers leave the rotation and return by themselves", async () => {
    const providers = Array.from({ length: 20 }, (_, index) => provider(`p${index}`));
    const { tally } = scriptedCluster(providers, { loadbalance: "roundrobin" });
    for (const listed of providers.slice(1)) listed.available = false;
    expect(await tally(30)).toEqual({ p0: 30 });
    (providers[19] as (typeof providers)[number]).available = true;
    expect(Object.keys(await tally(30)).sort()).toEqual(["p0", "p19"]);
  });

  test("during an outage the balancer keeps seeing one list", async () => {
    const lists = new Set<unknown>();
    const providers = [Object.assign(provider("a"), { available: false }), provider("b"), provider("c")];
    const loadbalance: Balancer = { pick: (list, invocation) => inOrder.pick(lists.add(list) && list, invocation) };
    await scriptedCluster(providers, {}, { loadbalance }).tally(20);
    expect(lists.size).toBe(2);
  });

  test("with none reachable, one is tried for the real cause", async () => {
    const providers = ["a", "b"].map((host) => Object.assign(provider(host, {}, refused), { available: false }));
    await expect(scriptedCluster(providers).call()).rejects.toThrow("connection refused");
  });

  test("an empty list fails with the directory's reason", async () => {
    await expect(scriptedCluster([]).call()).rejects.toMatchObject({
      code: "unavailable",
      message: "com.acme.Shop.find failed: no provider: nothing is registered",
    });
  });
});

describe("before the first address list", () => {
  test("calls wait for it, in order, and leave no timer", async () => {
    vi.useFakeTimers();
    const { directory, call } = scriptedCluster(undefined);
    const calls = [call("find", ["1"]), call("find", ["2"])];
    const only = provider("a");
    directory.set([only]);
    await Promise.all(calls);
    expect(only.calls.map(({ args }) => args[0])).toEqual(["1", "2"]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test.each([
    [{ timeout: 200 }, undefined, 200],
    [{ timeout: 200, "find.timeout": 100 }, undefined, 100],
    [{ timeout: 200 }, 50, 50],
    [{}, undefined, 3000],
  ])("they wait no longer than their timeout: %o, %s", async (settings, timeoutMs, waitedMs) => {
    vi.useFakeTimers();
    const failure = scriptedCluster(undefined, settings)
      .call("find", [], { timeoutMs })
      .catch((error) => error);
    await vi.advanceTimersByTimeAsync(waitedMs);
    expect(await failure).toMatchObject({
      code: "deadline_exceeded",
      message: `com.acme.Shop.find failed: no provider within ${waitedMs} ms: nothing is registered`,
    });
  });

  test.each(["failsafe", "failback"])("%s forgives a list that does not come", async (cluster) => {
    const { invoker, call } = scriptedCluster(undefined, { cluster, timeout: 1 });
    expect(await call()).toBe(null);
    invoker.close();
  });

  test("a signal or closing ends the wait", async () => {
    const { invoker, call } = scriptedCluster(undefined, { timeout: 60_000 });
    const controller = new AbortController();
    const aborted = Array.from({ length: 20 }, () => call("find", [], { signal: controller.signal }).catch((e) => e));
    const closed = call();
    expect(getEventListeners(controller.signal, "abort")).toHaveLength(1);
    controller.abort();
    for (const error of await Promise.all(aborted)) expect(error).toMatchObject({ code: "canceled" });
    invoker.close();
    await expect(closed).rejects.toMatchObject({ code: "unavailable" });
  });
});

describe("names and values", () => {
  test("a provider's own extension gives way to the default, with one warning", async () => {
    const { directory, call, logs } = scriptedCluster([provider("a", { loadbalance: "constructor" })]);
    expect(await call()).toBe("a");
    directory.set([provider("b", { loadbalance: "constructor" })]);
    expect(await call()).toBe("b");
    expect(logs).toEqual([expect.stringContaining('"setting":"loadbalance","value":"constructor"')]);
  });

  test("a new address list can change the cluster", async () => {
    const { directory, call } = scriptedCluster([provider("a", {}, down)]);
    await expect(call()).rejects.toThrow("3 attempts");
    directory.set([provider("a", { cluster: "failsafe" }, down)]);
    expect(await call()).toBeNull();
  });

  test("the user's routers, cluster and balancer are called, and a method's outranks the service's", async () => {
    const { call } = scriptedCluster(
      ["a", "b", "c"].map((host) => provider(host)),
      {},
      {
        routers: [{ route: (providers, { args }) => providers.filter(({ url }) => url.host !== args[0]) }],
        loadbalance: inOrder,
        methods: {
          count: { cluster: (one) => one.attempt(one.pick()).then(() => one.attempt(one.pick())) },
        },
      },
    );
    expect([await call("find", ["a"]), await call("find", ["b"]), await call("count")]).toEqual(["b", "a", "b"]);
  });

  test.each([
    [{ routers: [{ route: () => [] }] }, "no provider: a router leaves none of 2"],
    [{ loadbalance: { pick: () => undefined as never } }, "the balancer must return one of the providers"],
    [{ cluster: () => JSON.parse("{") }, "JSON"],
  ])("their faults become the call's failure", async (options, message) => {
    const call = scriptedCluster([provider("a"), provider("b")], {}, options).call();
    await expect(call).rejects.toThrow(new RegExp(`^com.acme.Shop.find failed: .*${message}`));
  });
});

test("sticky calls stay with one address across methods and lists, until it fails", async () => {
  const hosts = ["a", "b", "c", "d", "e"];
  const { directory, call, tally } = scriptedCluster(
    hosts.map((host) => provider(host)),
    { sticky: true },
  );
  const first = String(await call("count"));
  expect(await tally(20)).toEqual({ [first]: 20 });
  const renewed = hosts.map((host) => provider(host));
  directory.set(renewed);
  expect(await tally(20)).toEqual({ [first]: 20 });
  const stuck = renewed[hosts.indexOf(first)] as (typeof renewed)[number];
  stuck.script = down;
  const second = String(await call());
  stuck.script = () => first;
  expect(second).not.toBe(first);
  expect(await tally(20)).toEqual({ [second]: 20 });
});
