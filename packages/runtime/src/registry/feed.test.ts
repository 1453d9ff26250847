import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Feed, RECOVERY_MS } from "./feed.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function feedOf(known: string) {
  const feed = new Feed<string>((item) => item);
  const receive = (list: string, firstOfConnection = false) => {
    feed.receive([...list], firstOfConnection);
    return feed.items?.toSorted().join("");
  };
  if (known !== "") receive(known, true);
  return { feed, receive };
}

test("a list that empties while connected is believed", () => {
  expect(feedOf("abc").receive("")).toBe("");
});

test("after a reconnection, a list that lacks a few is believed", () => {
  expect(feedOf("abc").receive("abd", true)).toBe("abd");
});

test("after a reconnection, a list that lacks most is filled up, until each is back or time is up", () => {
  const { feed, receive } = feedOf("abc");
  expect(receive("", true)).toBe("abc");
  expect(receive("ad")).toBe("abcd");
  expect(receive("d")).toBe("bcd");
  vi.advanceTimersByTime(RECOVERY_MS);
  expect(feed.items).toEqual(["d"]);
});

test("a list from the cache file yields to the first one that is not empty", () => {
  const { feed, receive } = feedOf("");
  feed.remember([..."abc"]);
  expect(receive("", true)).toBe("abc");
  expect(receive("d")).toBe("d");
  feed.remember([..."abc"]);
  expect(feed.items).toEqual(["d"]);
});

test("listeners hear of changes only", () => {
  const { feed, receive } = feedOf("ab");
  const listener = vi.fn();
  feed.listeners.add(listener);
  receive("ab", true);
  receive("a");
  expect(listener.mock.calls).toEqual([[["a"]]]);
});
