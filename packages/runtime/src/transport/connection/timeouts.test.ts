import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Timeouts } from "./timeouts.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

test("each timeout that is not cancelled expires once, on time, with one timer in all", () => {
  const plans = fc.array(fc.record({ ms: fc.integer({ min: 1, max: 50 }), cancel: fc.boolean() }), { maxLength: 60 });
  fc.assert(
    fc.property(plans, (plan) => {
      const start = performance.now();
      const expired = [];
      const timeouts = new Timeouts((ms) => expired.push([ms, performance.now() - start]));
      const running = plan.map(({ ms }) => timeouts.start(ms, ms));
      for (const [index, { cancel }] of plan.entries()) if (cancel) timeouts.cancel(running[index]);
      expect(vi.getTimerCount()).toBeLessThanOrEqual(1);
      vi.advanceTimersByTime(60);
      const kept = plan.filter(({ cancel }) => !cancel).map(({ ms }) => [ms, ms]);
      expect(expired).toEqual(kept.sort(([a], [b]) => a - b));
    }),
    { seed: 1 },
  );
});

test("timeouts that start and are cancelled while others expire keep their times", () => {
  const ms = fc.integer({ min: 1, max: 20 });
  const plans = fc.array(fc.record({ ms, waitMs: fc.nat(4), cancel: fc.nat(8) }), { maxLength: 60 });
  const property = fc.property(plans, (plan) => {
    const due = new Map();
    const timeouts = new Timeouts((index) => {
      expect(due.get(index)).toBe(performance.now());
      due.delete(index);
    });
    const running = [];
    for (const [index, { ms, waitMs, cancel }] of plan.entries()) {
      due.set(index, performance.now() + ms);
      running.push(timeouts.start(index, ms));
      vi.advanceTimersByTime(waitMs);
      if (cancel <= index) timeouts.cancel(running[index - cancel]);
      due.delete(index - cancel);
      expect(timeouts.size).toBe(due.size);
    }
    vi.advanceTimersByTime(20);
    expect(due.size).toBe(0);
  });
  fc.assert(property, { seed: 1 });
});

test("a timeout that an expiry starts expires too", () => {
  const expired = [];
  const timeouts = new Timeouts((name) => expired.push(name) === 1 && timeouts.start("second", 5));
  timeouts.start("first", 5);
  vi.advanceTimersByTime(10);
  expect(expired).toEqual(["first", "second"]);
});

test("a timeout beyond the range of setTimeout does not fire early", () => {
  const expire = vi.fn();
  const timeouts = new Timeouts(expire);
  timeouts.start("far", 2 ** 32);
  vi.advanceTimersByTime(2 ** 31 + 10);
  expect(expire).not.toHaveBeenCalled();
  expect(timeouts.clear()).toEqual(["far"]);
  expect(vi.getTimerCount()).toBe(0);
});
