/** The provider here has a clock of its own, which only its work moves, so no test depends on the machine's speed. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { CallQueue } from "./call-queue.js";
import { LoadShedder } from "./load-shedder.js";

const TIMEOUT_MS = 1000;
const REFUSAL_MS = 0.01;

let now: number;
beforeEach(() => {
  now = 1;
  // A mock function would record millions of calls.
  vi.stubGlobal("performance", { now: () => now });
});
afterEach(() => void vi.unstubAllGlobals());

interface Outcome {
  sentAt: number;
  latencyMs: number;
  served: boolean;
}

class Provider {
  readonly outcomes: Outcome[] = [];
  timeoutMs: number | undefined = TIMEOUT_MS;
  open = 0;
  warnings = 0;
  readonly #queue: CallQueue;
  readonly #costMs: () => number;

  constructor(costMs: () => number, queueDelayMs = Number.POSITIVE_INFINITY) {
    this.#queue = new CallQueue(new LoadShedder(queueDelayMs, { warn: () => this.warnings++ }));
    this.#costMs = costMs;
  }

  /** Makes `perMs` calls a millisecond, whatever becomes of them. */
  async offer(perMs: number, durationMs: number, givesUpAfterMs = Number.POSITIVE_INFINITY): Promise<void> {
    for (let sentAt = now, end = now + durationMs; sentAt < end; await nextTurn()) {
      if (this.open === 0) now = Math.max(now, sentAt);
      for (const readAt = now; sentAt <= readAt && sentAt < end; sentAt += 1 / perMs)
        this.#call(sentAt, givesUpAfterMs);
    }
    while (this.open > 0) await nextTurn();
  }

  async keepInFlight(calls: number, durationMs: number): Promise<void> {
    for (const end = now + durationMs; now < end; await nextTurn()) {
      for (let free = calls - this.open, sentAt = now; free > 0; free--) this.#call(sentAt, Number.POSITIVE_INFINITY);
    }
    while (this.open > 0) await nextTurn();
  }

  since(time: number): { served: Outcome[]; refused: Outcome[] } {
    const outcomes = this.outcomes.filter(({ sentAt }) => sentAt >= time);
    return { served: outcomes.filter(({ served }) => served), refused: outcomes.filter(({ served }) => !served) };
  }

  #call(sentAt: number, givesUpAfterMs: number): void {
    const settle = (served: boolean): void => {
      now += served ? this.#costMs() : REFUSAL_MS;
      this.outcomes.push({ sentAt, latencyMs: now - sentAt, served });
      this.open--;
    };
    this.open++;
    if (this.#queue.admits()) settle(true);
    else
      void this.#queue
        .wait(100, this.timeoutMs, () => now - sentAt > givesUpAfterMs)
        .then((turn) => settle(turn !== undefined));
  }
}

const slowest = (outcomes: Outcome[]): number => outcomes.reduce((most, each) => Math.max(most, each.latencyMs), 0);

describe("no call that could still be answered is refused", () => {
  test.each([
    [64, 1],
    [1000, 0.1],
    [1000, 0.9],
  ])("with %d in flight that take %d ms each", async (calls, costMs) => {
    const provider = new Provider(() => costMs);
    await provider.keepInFlight(calls, 5000);
    expect(provider.since(0).refused).toEqual([]);
    expect(provider.outcomes.length).toBeGreaterThan(5000);
  });

  test.each<[string, (call: number) => number]>([
    ["a pause longer than the timeout", (call) => (call === 3000 ? 3000 : 0.5)],
    ["a slow start", (call) => (call < 150 ? 10 : 0.5)],
    ["a machine that stalls again and again", (call) => (call % 6000 === 0 ? 1200 : call % 2000 === 0 ? 400 : 0.3)],
  ])("after %s", async (_, costOf) => {
    let calls = 0;
    const provider = new Provider(() => costOf(++calls));
    await provider.keepInFlight(1000, 8000);
    const { refused } = provider.since(0);
    expect(refused.length).toBeGreaterThan(0);
    expect(refused.filter(({ latencyMs }) => latencyMs <= TIMEOUT_MS)).toEqual([]);
  });

  test("nor any whose caller states no timeout", async () => {
    const provider = new Provider(() => 1);
    provider.timeoutMs = undefined;
    await provider.offer(10, 500);
    expect(provider.since(0).served).toHaveLength(provider.outcomes.length);
    expect(slowest(provider.outcomes)).toBeGreaterThan(4000);
  });
});

describe("under overload", () => {
  test.each([
    [10, 100],
    [2, 550],
    [1.25, 550],
  ])("of %d times capacity, the provider stays useful and answers within %d ms", async (multiple, withinMs) => {
    const provider = new Provider(() => 2);
    await provider.offer(multiple / 2, 15_000);
    const { served, refused } = provider.since(10_000);
    expect(served.length).toBeGreaterThan((0.9 * 5000) / 2);
    expect(refused.length).toBeGreaterThan(0);
    expect(provider.warnings).toBe(1);
    expect(slowest([...served, ...refused])).toBeLessThan(withinMs);
  });

  test("callers that hang up before their timeout ends here reveal it too", async () => {
    const provider = new Provider(() => 2);
    await provider.offer(5, 6000, 0.9 * TIMEOUT_MS);
    expect(slowest(provider.since(4000).served)).toBeLessThan(100);
  });

  test("queueDelayMs stands in for a timeout", async () => {
    const provider = new Provider(() => 2, 200);
    provider.timeoutMs = undefined;
    await provider.offer(5, 2000);
    expect(provider.since(0).refused.length).toBeGreaterThan(8000);
    expect(slowest(provider.outcomes)).toBeLessThan(250);
  });

  test("and after it, callers that wait for their answers are all served again", async () => {
    const provider = new Provider(() => 1);
    await provider.offer(10, 4000);
    const ended = now;
    await provider.keepInFlight(300, 10_000);
    expect(provider.since(ended + 3000).refused).toEqual([]);
    const calm = now;
    await provider.keepInFlight(900, 3000);
    expect(provider.since(calm).refused).toEqual([]);
  });
});

test("a full queue starts its oldest call for each new one", () => {
  const queue = new CallQueue(new LoadShedder(Number.POSITIVE_INFINITY, console));
  const started: number[] = [];
  for (let call = 0; call < 10; call++) queue.add(8 * 2 ** 20, () => started.push(call) > 0);
  expect(started).toEqual([0, 1, 2]);
  queue.clear();
});
