import { afterEach, describe, expect, test, vi } from "vitest";
import { down, failing, provider, scriptedCluster } from "../testing/scripted.js";

const never = () => new Promise(() => {});
const throwing = () => Promise.reject(new RangeError("out of stock"));
const attempts = (providers: ReturnType<typeof provider>[]) => providers.map(({ calls }) => calls.length);

afterEach(() => vi.useRealTimers());

test("failfast makes one attempt", async () => {
  const { call } = scriptedCluster([provider("a", {}, down)], { cluster: "failfast", retries: 5 });
  await expect(call()).rejects.toThrow("find failed at a:1: connection lost");
});

test("available takes the first reachable provider", async () => {
  const providers = [Object.assign(provider("a"), { available: false }), provider("b"), provider("c")];
  expect(await scriptedCluster(providers, { cluster: "available" }).tally(5)).toEqual({ b: 5 });
});

describe("failsafe", () => {
  test("logs a failure, and returns null or a primitive's zero", async () => {
    const { call, logs } = scriptedCluster([provider("a", {}, down)], { cluster: "failsafe" });
    expect([await call("find"), await call("count")]).toEqual([null, 0n]);
    expect(logs[0]).toContain("com.acme.Shop.find failed at a:1: connection lost");
  });

  test("hides neither an exception nor an abort", async () => {
    await expect(scriptedCluster([provider("a", {}, throwing)], { cluster: "failsafe" }).call()).rejects.toThrow(
      "stock",
    );
    const { call } = scriptedCluster([provider("a", {}, down)], { cluster: "failsafe" });
    await expect(call("find", [], { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "canceled" });
  });
});

describe("failback", () => {
  function failback(settings = {}, script: () => unknown = down) {
    vi.useFakeTimers();
    const only = provider("a", {}, script);
    return { only, ...scriptedCluster([only], { cluster: "failback", ...settings }) };
  }

  test("returns at once, and retries every 5 s until the call succeeds", async () => {
    const { only, call, logs } = failback();
    expect(await call()).toBeNull();
    await vi.advanceTimersByTimeAsync(4999);
    expect(only.calls).toHaveLength(1);
    await vi.advanceTimersByTimeAsync(1);
    only.script = () => "done";
    await vi.advanceTimersByTimeAsync(60_000);
    expect([only.calls.length, logs]).toEqual([3, []]);
  });

  test.each([
    [{}, down, 4],
    [{ retries: 1 }, down, 2],
    [{}, failing("unimplemented", "no such method"), 1],
  ])("gives up, and says so: %o", async (settings, script, made) => {
    const { only, call, logs } = failback(settings, script);
    await call();
    await vi.advanceTimersByTimeAsync(60_000);
    expect(only.calls).toHaveLength(made);
    expect(logs).toEqual([expect.stringMatching(/gives up.*com.acme.Shop.find failed at a:1/)]);
  });

  test("says so when a call's deadline passes in the queue", async () => {
    const { only, call, logs } = failback();
    await call("find", [], { deadline: Date.now() + 1000 });
    await vi.advanceTimersByTimeAsync(60_000);
    expect([only.calls.length, logs]).toEqual([1, [expect.stringContaining("gives up")]]);
  });

  test("its queue is bounded, and closing empties it", async () => {
    const { invoker, call, logs } = failback({ failbacktasks: 2 });
    await Promise.all([call(), call(), call()]);
    expect(vi.getTimerCount()).toBe(2);
    invoker.close();
    expect(vi.getTimerCount()).toBe(0);
    expect(logs).toEqual([expect.stringContaining("queue is full"), expect.stringContaining('"calls":2')]);
  });
});

describe("forking", () => {
  test.each([
    [{}, 2],
    [{ forks: 3 }, 3],
    [{ forks: 0 }, 4],
    [{ forks: 9 }, 4],
  ])("calls different providers: %o", async (settings, forks) => {
    const providers = ["a", "b", "c", "d"].map((host) => provider(host));
    await scriptedCluster(providers, { cluster: "forking", sticky: true, ...settings }).call();
    expect(attempts(providers).filter((made) => made === 1)).toHaveLength(forks);
  });

  test("takes the first answer, and fails only if all do", async () => {
    const providers = [provider("a", {}, never), provider("b", {}, down), provider("c")];
    expect(await scriptedCluster(providers, { cluster: "forking", forks: 3 }).call()).toBe("c");
    const { call } = scriptedCluster([provider("a", {}, down), provider("b", {}, down)], { cluster: "forking" });
    await expect(call()).rejects.toThrow("at a:1, b:1 after 2 attempts: connection lost");
  });
});

describe("broadcast", () => {
  test("calls all, and returns the last answer", async () => {
    const providers = ["a", "b", "c"].map((host) => provider(host));
    expect(await scriptedCluster(providers, { cluster: "broadcast" }).call()).toBe("c");
    expect(attempts(providers)).toEqual([1, 1, 1]);
  });

  test.each([
    [down, "1 of 3 providers failed, among them a:1: connection lost"],
    [throwing, "out of stock"],
  ])("goes on after a failure, and then reports it", async (script, message) => {
    const providers = [provider("a", {}, script), provider("b"), provider("c")];
    await expect(scriptedCluster(providers, { cluster: "broadcast" }).call()).rejects.toThrow(message);
    expect(attempts(providers)).toEqual([1, 1, 1]);
  });

  test.each([
    [50, [1, 1, 0, 0]],
    [0, [1, 0, 0, 0]],
  ])("stops when %i percent have failed", async (percent, made) => {
    const providers = ["a", "b", "c", "d"].map((host) => provider(host, {}, down));
    const { call } = scriptedCluster(providers, { cluster: "broadcast", "broadcast.fail.percent": percent });
    await expect(call()).rejects.toThrow("connection lost");
    expect(attempts(providers)).toEqual(made);
  });
});
