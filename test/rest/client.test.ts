import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { failureOf, gate, testApp } from "../app/fixture.js";
import { Routes } from "../gen/rest/index.js";
import { eventually, freePort, makeCertificates } from "../harness/index.js";
import { callWeb } from "./calls.js";
import { Notes, serve } from "./fixture.js";
import { provideWeb } from "./web.js";

/** A provider that answers as the test says. */
async function fake(handler) {
  const server = createServer(handler);
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { server, url: `rest://127.0.0.1:${server.address().port}` };
}

test("calls every kind of route of ours, below a context path", async () => {
  const provider = provideWeb(testApp({ server: { host: "127.0.0.1", port: 0 }, http: { contextPath: "v1" } }));
  await provider.start();
  await callWeb(testApp({ consumer: { retries: 0 } }), `rest://127.0.0.1:${provider.address.port}/v1`);
});

test("keeps its connection, and carries the group, the version and attachments both ways", async () => {
  const seen = [];
  const say = (_text, { peer, attachments, responseAttachments }) => {
    seen.push({ port: peer.port, attachments });
    Object.assign(responseAttachments, { servedBy: "一", latin: "é" });
  };
  const key = { group: "g", version: "2" };
  const { url } = await serve({ say }, {}, key);
  const notes = testApp().consume(Notes, { url, ...key });
  const attachments = { traceId: "a,b", latin: "é", raw: Uint8Array.of(1), text: "你好\r\nx: y" };
  const received = [];
  for (let turn = 0; turn < 2; turn++) await notes.say("", { attachments, onAttachments: (got) => received.push(got) });
  expect(seen[0]).toEqual(seen[1]);
  expect(seen[0].attachments).toMatchObject({ ...attachments, "remote.application": "test" });
  expect(received[0]).toEqual({ servedBy: "一", latin: "é" });
  expect((await failureOf(testApp().consume(Notes, { url, version: "3" }).say(""))).message).toContain(
    "provided are g/test.Notes:2",
  );
});

test("fails over from a provider that is down or busy, but never repeats a call that threw", async () => {
  let calls = 0;
  const { url } = await serve(
    { copy: () => Promise.reject(new Error(`call ${++calls}`)) },
    { http: { verbose: true } },
  );
  const busy = await fake((_request, response) => response.writeHead(503).end("later"));
  const urls = [`rest://127.0.0.1:${await freePort()}`, busy.url, url];
  const notes = testApp().consume(Notes, { url: urls, loadbalance: "roundrobin" });
  for (let turn = 0; turn < 6; turn++) expect(await notes.say("a")).toBe("a");
  expect((await failureOf(notes.copy({ id: 1n }))).message).toContain("HTTP 500: call 1");
  expect(calls).toBe(1);
});

test("start fails if nothing listens", async () => {
  const app = testApp();
  app.consume(Notes, { url: `rest://127.0.0.1:${await freePort()}` });
  await expect(app.start()).rejects.toThrow("ECONNREFUSED");
});

test("a timeout, a signal and leaving a stream each reach the provider's signal", async () => {
  const signals = [];
  const hang = (context) => once(signals[signals.push(context.signal) - 1], "abort");
  async function* count(_to, context) {
    const aborted = hang(context);
    yield "first";
    await aborted;
  }
  const { url } = await serve({ say: (_text, context) => hang(context).then(() => ""), count });
  const notes = testApp().consume(Notes, { url, retries: 0 });
  const controller = new AbortController();
  const canceled = failureOf(notes.say("", { signal: controller.signal }));
  await eventually(() => expect(signals).toHaveLength(1));
  controller.abort();
  expect((await canceled).code).toBe("canceled");
  for await (const _message of notes.count(1)) break;
  expect((await failureOf(notes.say("", { timeoutMs: 200 }))).code).toBe("deadline_exceeded");
  await eventually(() => expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, true]));
});

test("a stream may stay silent for longer than the method's timeout", async () => {
  async function* count() {
    yield await new Promise((resolve) => setTimeout(resolve, 1500, "late"));
  }
  const { url } = await serve({ count });
  const notes = testApp().consume(Notes, { url, methods: { count: { timeoutMs: 1000 } } });
  await notes.say("connected");
  expect(await notes.count(1).next()).toEqual({ done: false, value: "late" });
});

test("a stream that is aborted with its end already received fails, and nothing else does", async () => {
  const { url } = await fake((_request, response) => response.end('data:"a"\n\ndata:"b"\n\n'));
  const controller = new AbortController();
  const stream = testApp().consume(Notes, { url }).count(2, { signal: controller.signal });
  expect((await stream.next()).value).toBe("a");
  controller.abort();
  expect((await failureOf(stream.next())).code).toBe("canceled");
});

test("a one-way call does not wait for its reply", async () => {
  const { opened, open } = gate();
  const { url } = await fake(open);
  expect(await testApp().consume(Notes, { url, oneway: true }).say("a")).toBeUndefined();
  expect((await opened).url).toBe("/test.Notes/say");
});

test.each([
  ["is not JSON", (response) => response.end("{oops"), "internal", "not valid JSON"],
  ["has the wrong type", (response) => response.end('{"id":"x"}'), "internal", "result.id: expected a long"],
  ["is too large", (response) => response.end("x".repeat(5000)), "resource_exhausted", "limits.payloadBytes (1000)"],
  ["is cut off", (response) => response.write("{", () => response.destroy()), "unavailable", "the connection failed"],
  ["is a redirect", (response) => response.writeHead(302, { location: "/" }).end(), "unknown", "HTTP 302"],
])("a reply that %s fails the call", async (_name, answer, code, message) => {
  const { url } = await fake((_request, response) => answer(response));
  const notes = testApp({ limits: { payloadBytes: 1000 } }).consume(Notes, { url, retries: 0 });
  expect(await failureOf(notes.copy({ id: 1n }))).toMatchObject({ code, message: expect.stringContaining(message) });
});

test("an argument cannot lead to another route or add a header", async () => {
  const { url } = await fake((_request, response) => response.end('"reached"'));
  const routes = testApp().consume(Routes, { url });
  for (const call of [
    routes.variable(".."),
    routes.variable(""),
    routes.rest("a/../b"),
    routes.cookie("a\r\nb: c"),
    routes.cookie("a; b=c"),
  ].map(failureOf)) {
    expect((await call).code).toBe("invalid_argument");
  }
});

test("uses TLS, and verifies the certificate", async () => {
  const { ca, server, remove } = await makeCertificates();
  remove();
  const { url } = await serve({}, { server: { tls: { key: server.key, cert: server.cert } } });
  expect(
    await testApp({ tls: { ca: ca.cert } })
      .consume(Notes, { url })
      .say("a"),
  ).toBe("a");
  expect((await failureOf(testApp({ tls: true }).consume(Notes, { url }).say("a"))).message).toMatch(/certificate/);
});
