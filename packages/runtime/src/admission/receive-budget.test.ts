import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ReceiveBudget } from "./receive-budget.js";

const MIB = 2 ** 20;

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function sourceOn(shared?: object) {
  const source = {
    shared,
    state: "flowing",
    stream: {
      pause: () => Object.assign(source, { state: "paused" }),
      resume: () => Object.assign(source, { state: "flowing" }),
    },
    refuse: ({ message }: Error) => void Object.assign(source, { state: message }),
  };
  return source;
}

/** A connection whose share is 10 MiB, with requests of 6 MiB under way. */
function crowded() {
  const receiveBudget = new ReceiveBudget(160 * MIB);
  const connection = {};
  const [first, leader, third, fourth] = [1, 2, 3, 4].map(() => sourceOn(connection));
  const sources = [first, leader, third, fourth];
  for (const source of sources) receiveBudget.hold(source, 6 * MIB, true);
  return { receiveBudget, first, leader, third, states: () => sources.map(({ state }) => state) };
}

test("past the limit, the request that has been silent longest is refused", () => {
  const receiveBudget = new ReceiveBudget(10 * MIB);
  const [oldest, silent, newest] = [sourceOn(), sourceOn(), sourceOn()];
  receiveBudget.hold(oldest, 3 * MIB, true);
  receiveBudget.hold(silent, 3 * MIB, true);
  receiveBudget.hold(oldest, 4 * MIB, true);
  receiveBudget.hold(newest, 3 * MIB, true);
  expect(silent.state).toBe("flowing");
  receiveBudget.hold(newest, 4 * MIB, true);
  expect([oldest.state, newest.state]).toEqual(["flowing", "flowing"]);
  expect(silent.state).toContain("limits.incomingBytes");
});

test("past its share, a connection's requests arrive one at a time", () => {
  const { receiveBudget, first, leader, third, states } = crowded();
  expect(states()).toEqual(["flowing", "flowing", "paused", "paused"]);
  // A whole message that nobody reads holds up no other.
  receiveBudget.hold(leader, 8 * MIB, false);
  expect(states()).toEqual(["flowing", "flowing", "flowing", "paused"]);
  receiveBudget.release(first);
  receiveBudget.release(third);
  expect(states()).toEqual(["flowing", "flowing", "flowing", "flowing"]);
  expect(vi.getTimerCount()).toBe(0);
});

test("a request that others wait for may be slow, but is refused if it stalls", () => {
  const { receiveBudget, leader, states } = crowded();
  for (let bytes = 1; bytes < 10; bytes++) {
    vi.advanceTimersByTime(4000);
    receiveBudget.hold(leader, 6 * MIB + bytes, true);
  }
  expect(states()).toEqual(["flowing", "flowing", "paused", "paused"]);
  vi.advanceTimersByTime(10_000);
  expect(states()).toEqual(["flowing", expect.stringContaining("stopped arriving"), "flowing", "paused"]);
});
