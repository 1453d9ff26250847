import { defineService, defineTypes } from "@dubbo-ts/runtime/codegen-v1";
import { concurrencyLimit } from "@dubbo-ts/runtime/filters";
import { expect, test } from "vitest";
import { eventually } from "../harness/index.js";
import { Echo, echoing, failureOf, Refusal, recorder, serve, testApp } from "./fixture.js";

test("a service of the same app is called with no socket, and values are copied", async () => {
  const app = testApp();
  const echo = app.consume(Echo);
  const peers = [];
  const copy = (note, { peer }) => peers.push(peer.protocol) && Object.assign(note, { text: "changed" });
  app.provide(Echo, { ...echoing, copy });
  const note = { id: 1n };
  expect(await echo.copy(note)).toEqual({ id: 1n, text: "changed", next: null });
  expect(note).toEqual({ id: 1n });
  expect(peers).toEqual(["local"]);
  expect((await failureOf(echo.copy({ id: "x" }))).message).toContain("note.id: expected a long");
});

test("exceptions, timeouts and signals work as they do remotely", async () => {
  const app = testApp();
  const echo = (text) => (text === "throw" ? Promise.reject(new Refusal("no")) : new Promise(() => {}));
  app.provide(Echo, { ...echoing, echo });
  const client = app.consume(Echo, { retries: 0 });
  expect(await failureOf(client.echo("throw"))).toBeInstanceOf(Refusal);
  expect((await failureOf(client.echo("hang", { timeoutMs: 10 }))).code).toBe("deadline_exceeded");
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  expect((await failureOf(client.echo("hang", { signal: controller.signal }))).code).toBe("canceled");
});

test("scope: remote leaves the local implementation alone", async () => {
  const app = testApp();
  app.provide(Echo, echoing);
  const error = await failureOf(app.consume(Echo, { scope: "remote" }).echo(""));
  expect(error.message).toBe("test.Echo: no provider: give consume() a url, or createApp() a registry");
});

test("streams pass in both directions, and leaving one ends the handler", async () => {
  const Doubler = defineService(defineTypes({}), {
    name: "test.Doubler",
    methods: { twice: { params: { requests: "Long" }, returns: "Long", stream: "bidi" } },
  });
  const app = testApp();
  let aborted = false;
  app.provide(Doubler, {
    async *twice(requests, { signal }) {
      try {
        for await (const value of requests) yield 2n * value;
      } finally {
        aborted = signal.aborted;
      }
    },
  });
  async function* count() {
    for (let value = 1n; value < 1000n; value++) yield value;
  }
  const seen = [];
  for await (const value of app.consume(Doubler).twice(count())) if (seen.push(value) === 3) break;
  expect(seen).toEqual([2n, 4n, 6n]);
  await eventually(() => expect(aborted).toBe(true));
});

test("the provider's settings apply, as they do through a registry", async () => {
  const app = testApp();
  let runs = 0;
  const echo = () => new Promise(() => runs++);
  app.provide(Echo, { ...echoing, echo }, { methods: { echo: { retries: 0, timeoutMs: 5 } } });
  expect((await failureOf(app.consume(Echo).echo("", { timeoutMs: 10 }))).code).toBe("deadline_exceeded");
  expect(runs).toBe(1);
});

test("a result that does not fit is the provider's fault", async () => {
  const app = testApp();
  app.provide(Echo, { ...echoing, echo: () => 1 });
  expect(await failureOf(app.consume(Echo).echo(""))).toMatchObject({ code: "internal", retryable: false });
});

test("a filter that follows streams passes an array on, and outlives a handler that returns no stream", async () => {
  const Counter = defineService(defineTypes({}), {
    name: "test.Counter",
    methods: { count: { params: { broken: "boolean" }, returns: "int", stream: "server" } },
  });
  const app = testApp();
  app.provide(
    Counter,
    { count: (broken) => (broken ? undefined : [1, 2]) },
    { filters: [concurrencyLimit({ max: 1 })] },
  );
  const { count } = app.consume(Counter);
  await failureOf(count(true).next());
  const seen = [];
  for await (const value of count(false)) seen.push(value);
  expect(seen).toEqual([1, 2]);
});

test.each(["in process", "over dubbo"])("an exception from a one-way call %s is logged", async (way) => {
  const logger = recorder();
  const { app, url } = await serve({ tell: () => Promise.reject(new Refusal("no")) }, { logger });
  await app.consume(Echo, { oneway: true, url: way === "in process" ? undefined : url }).tell("");
  const line = expect.objectContaining({ message: "a one-way call failed", cause: "no" });
  await eventually(() => expect(logger.lines).toContainEqual(line));
});

test.each(["in process", "over dubbo"])("a caller with a generic base interface is answered %s", async (way) => {
  const store = (long, save) => defineService(defineTypes({}, { long }), { name: "test.Store", methods: { save } });
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  const provided = store("string", { params: { id: "Long" }, bridges: [["Object"]], returns: "Long" });
  app.provide(provided, { save: (id) => `${id}${id.length}` });
  await app.start();
  const url = way === "in process" ? undefined : `dubbo://127.0.0.1:${app.address.port}`;
  const base = store("bigint", { params: { value: "Object" }, returns: "Object" });
  expect(await app.consume(base, { url }).save(70n)).toBe(702n);
});

test("calls made before start() run in their order, however they are spread over the loading", async () => {
  const app = testApp({ server: false });
  const told = [];
  app.provide(Echo, { ...echoing, tell: (text) => void told.push(Number(text)) });
  const client = app.consume(Echo);
  const calls = [];
  while (told.length === 0) {
    for (let job = 0; job < 20; job++) await void calls.push(client.tell(String(calls.length)));
    await new Promise(setImmediate);
  }
  await Promise.all(calls);
  expect(told).toEqual(calls.map((_, index) => index));
});
