import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { RECOVERY_MS, WatchedList } from "./watched-list.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function watchedListOf(known: string) {
  const watched = new WatchedList<string>((item) => item);
  const receive = (list: string, firstOfConnection = false) => {
    watched.receive([...list], firstOfConnection);
    return watched.items?.toSorted().join("");
  };
  if (known !== "") receive(known, true);
  return { watched, receive };
}

test("a list that empties while connected is believed", () => {
  expect(watchedListOf("abc").receive("")).toBe("");
});

test("after a reconnection, a list that lacks a few is believed", () => {
  expect(watchedListOf("abc").receive("abd", true)).toBe("abd");
});

test("after a reconnection, a list that lacks most is filled up, until each is back or time is up", () => {
  const { watched, receive } = watchedListOf("abc");
  expect(receive("", true)).toBe("abc");
  expect(receive("ad")).toBe("abcd");
  expect(receive("d")).toBe("bcd");
  vi.advanceTimersByTime(RECOVERY_MS);
  expect(watched.items).toEqual(["d"]);
});

test("a list from the cache file yields to the first one that is not empty", () => {
  const { watched, receive } = watchedListOf("");
  watched.remember([..."abc"]);
  expect(receive("", true)).toBe("abc");
  expect(receive("d")).toBe("d");
  watched.remember([..."abc"]);
  expect(watched.items).toEqual(["d"]);
});

test("listeners hear of changes only", () => {
  const { watched, receive } = watchedListOf("ab");
  const listener = vi.fn();
  watched.listeners.add(listener);
  receive("ab", true);
  receive("a");
  expect(listener.mock.calls).toEqual([[["a"]]]);
});

test("a kind that is missing is held, though most items of other kinds are back", () => {
  const list = new WatchedList<string>(
    (item) => item,
    (item) => item.charAt(0),
  );
  list.receive(["a1", "a2", "a3", "b1"], true);
  list.receive(["a1", "a2"], true);
  expect(list.items).toEqual(["a1", "a2", "b1"]);
  list.close();
});
