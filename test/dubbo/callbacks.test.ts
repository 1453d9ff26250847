import { describe, expect, test } from "vitest";
import { failureOf, recorder, testApp } from "../app/fixture.js";
import { Ticker } from "../gen/callbacks/index.js";
import { eventually } from "../harness/index.js";
import { CALLBACKS, named, nodeTicker } from "./ticker.js";

async function serve(options = {}, appOptions = {}) {
  const served = nodeTicker();
  const app = testApp({ server: { host: "127.0.0.1", port: 0 }, ...appOptions });
  app.provide(Ticker, served.ticker, { methods: CALLBACKS, timeoutMs: 20_000, ...options });
  await app.start();
  return { ...served, app, url: `dubbo://127.0.0.1:${app.address.port}` };
}

describe.each([
  ["hessian2", { serialization: "hessian2" }],
  ["fastjson2", { serialization: "fastjson2" }],
  ["Dubbox's dialect", { serialization: "hessian2", dialect: "dubbox" }],
  ["the same process", undefined],
])("callbacks in %s", (_, remote) => {
  test("are called, bounded and released", async () => {
    const { app, url, released, listeners } = await serve({ maxCallbacks: 2 });
    const consumer = remote ? testApp() : app;
    const ticker = consumer.consume(Ticker, remote && { ...remote, url, methods: CALLBACKS, maxCallbacks: 2 });
    const [a, b, c] = [named("a"), named("b"), named("c")];
    for (const each of [a, a, b]) await ticker.subscribe("A", each);
    const [first] = listeners;
    expect(await failureOf(ticker.subscribe("A", c))).toMatchObject({ code: "resource_exhausted" });
    expect(await ticker.publish("A", 1n)).toEqual(["a A 1", "b A 1"]);
    expect(await ticker.publish("A", -1n)).toEqual(["stale a", "stale b"]);
    expect([await ticker.unsubscribe(a), await ticker.unsubscribe(c)]).toEqual([true, false]);
    expect(await failureOf(first.changed({}))).toMatchObject({ code: "canceled" });
    await consumer.stop();
    await eventually(() => expect(released).toEqual(["canceled", "unavailable"]));
    await eventually(() => expect([a.released, b.released, c.released]).toEqual([["canceled"], ["unavailable"], []]));
  });
});

test("a provider holds a consumer to its own bound, and the refused object takes no place", async () => {
  const { url } = await serve();
  const ticker = testApp().consume(Ticker, { url, methods: CALLBACKS, maxCallbacks: 2 });
  const a = named("a");
  await ticker.subscribe("A", a);
  for (const name of ["b", "c"]) {
    expect((await failureOf(ticker.subscribe("A", named(name)))).message).toMatch(/status 70.*maxCallbacks .* is 1/);
  }
  await ticker.unsubscribe(a);
  expect(await ticker.subscribe("A", named("d"))).toBe("d A 0");
});

test("a listener that hangs, or answers too much or the wrong type, fails that call alone", async () => {
  const { url, listeners } = await serve({}, { limits: { payloadBytes: 10_000 } });
  const logger = recorder();
  const ticker = testApp({ logger }).consume(Ticker, { url, methods: CALLBACKS });
  const answers = { A: "fine", hang: new Promise(() => {}), large: "x".repeat(20_000), wrong: 1 };
  await ticker.subscribe("A", { changed: ({ symbol }) => answers[symbol] });
  const [listener] = listeners;
  const codeOf = async (symbol, options?) => (await failureOf(listener.changed({ symbol }, options))).code;
  expect(await codeOf("hang", { timeoutMs: 20 })).toBe("deadline_exceeded");
  expect(await codeOf("large")).toBe("resource_exhausted");
  expect(await codeOf("wrong")).toBe("invalid_argument");
  expect(await listener.changed({ symbol: "A" })).toBe("fine");
});

test("each disagreement about a callback is named", async () => {
  const { url } = await serve();
  const messageOf = async (options, listener) =>
    (
      await failureOf(
        testApp()
          .consume(Ticker, { url, ...options })
          .subscribe("A", listener),
      )
    ).message;
  expect(await messageOf({}, named("a"))).toContain("set methods.subscribe.callbackArguments: [1]");
  expect(await messageOf({}, null)).toContain("a bare URL needs subscribe.1.callback=true");
  expect(await messageOf({ methods: CALLBACKS }, {})).toContain("listener: the callback lacks changed");
  expect(await messageOf({ url: `${url}?subscribe.0.callback=true` }, null)).toContain("no listener interface");
  const plain = { url: (await serve({ methods: {} })).url, methods: CALLBACKS };
  expect(await messageOf(plain, named("a"))).toContain("the provider's callbackArguments do not list it");
  const consume = (subscribe) => () => testApp().consume(Ticker, { url, methods: { subscribe } });
  expect(consume({ callbackArguments: [0] })).toThrow("methods.subscribe: argument 0 cannot be a callback");
  expect(consume({ callbackArguments: [1], releaseArguments: [1] })).toThrow("is both passed and released");
});
