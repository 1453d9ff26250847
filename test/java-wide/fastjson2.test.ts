import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Habits, type HabitsClient } from "../gen/fastjson2/index.js";
import { loopbackApp } from "../generic/catalog.js";
import { type Peer, startPeer } from "../harness/index.js";

describe.each(["3.3", "3.2"] as const)("fastjson2 in Dubbo %s", (version) => {
  const app = loopbackApp();
  let java: Peer;
  let habits: HabitsClient;

  beforeAll(async () => {
    java = await startPeer({ suite: "fastjson2", main: "habits.HabitsPeer", version });
    const url = `dubbo://127.0.0.1:${await java.call("provide")}`;
    habits = app.consume(Habits, { url, serialization: "fastjson2", timeoutMs: 20_000 });
    await app.start();
  });
  afterAll(() => Promise.all([app.stop(), java?.stop()]));

  test("Latin-1 text equals Java's own", async () => {
    const texts = ["café", "¥100 ".repeat(20), "中é"];
    expect(await habits.equal(texts, Object.fromEntries(texts.map((text) => [text, text])))).toEqual([0, 1, 2]);
  });

  test("fields that annotations rename or format arrive both ways", async () => {
    const sent = { userName: "ann", nickNames: ["annie"], homeTowns: ["oslo"], seen: "2024-02-28T10:15:30" };
    const expected = { userName: "ANN", nickNames: ["ANNIE"], homeTowns: ["OSLO"], seen: "2024-02-29T10:15:30" };
    expect(await habits.shout(sent)).toEqual(expected);
  });

  test("references are followed among the JDK's empty collections, which are not shared here", async () => {
    const rows = await habits.rows();
    const row = (name) => ({ aliases: [], flags: [], labels: {}, owner: { name, next: null }, tags: [] });
    expect(rows).toEqual(["ann", "bob", "ann", "bob"].map(row));
    expect(rows[3].owner).toBe(rows[1].owner);
    expect(new Set(rows.flatMap(({ aliases, flags, labels, tags }) => [aliases, flags, labels, tags])).size).toBe(16);
  });

  test("each object that holds itself does so here", async () => {
    expect((await habits.loops()).map((link) => link.next === link)).toEqual([true, true]);
  });

  test("a value is shared between two dates", async () => {
    expect((await habits.byDay()).get("2024-02-29")).toEqual({ name: "ann", next: null });
  });
});
