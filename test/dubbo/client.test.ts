import { RpcError } from "@dubbo-ts/runtime";
import { expect, test } from "vitest";
import { Echo, failureOf, testApp } from "../app/fixture.js";
import { eventually, freePort } from "../harness/index.js";
import { decode, echoReply, encode, frame, rawProvider } from "./raw.js";

const isEvent = ({ flags }) => (flags & 0x20) !== 0;
const pong = ({ id }) => frame({ flags: 0x22, status: 20, id, body: Buffer.of(0x4e) });
const answering = (name) => (request, socket) =>
  socket.write(isEvent(request) ? pong(request) : echoReply(request.id, name ?? decode(request.body)[5]));

test("a request carries the service, the group, the timeout and the caller's attachments", async () => {
  const provider = await rawProvider(answering());
  const echo = testApp().consume(Echo, { url: provider.url, group: "g", version: "1.2.0" });
  const attachments = { traceId: "t1", path: "other.Service", group: "other", "remote.application": "other" };
  await echo.echo("hi", { timeoutMs: 9000, attachments });
  const request = await provider.peers[0].next();
  expect(request.flags).toBe(0xc2);
  expect(decode(request.body)).toEqual([
    "2.0.2",
    "test.Echo",
    "1.2.0",
    "echo",
    "Ljava/lang/String;",
    "hi",
    {
      path: "test.Echo",
      interface: "test.Echo",
      group: "g",
      version: "1.2.0",
      timeout: "9000",
      "remote.application": "test",
      traceId: "t1",
    },
  ]);
});

test("services at one address share a connection, and replies may come in any order", async () => {
  const requests = [];
  const provider = await rawProvider((request, socket) => {
    if (requests.push(request) < 100) return;
    socket.write(Buffer.concat(requests.reverse().map(({ id, body }) => echoReply(id, decode(body)[5]))));
  });
  const app = testApp();
  const clients = ["a", "b"].map((group) => app.consume(Echo, { url: provider.url, group }));
  const texts = Array.from({ length: 100 }, (_, index) => `call ${index}`);
  expect(await Promise.all(texts.map((text, index) => clients[index % 2].echo(text)))).toEqual(texts);
  expect(provider.peers).toHaveLength(1);
});

test("a timeout names the call, and its late reply reaches nobody", async () => {
  const provider = await rawProvider();
  const app = testApp();
  const echo = app.consume(Echo, { url: provider.url, retries: 0 });
  await app.start();
  const error = await failureOf(echo.echo("slow", { timeoutMs: 30 }));
  expect(error).toBeInstanceOf(RpcError);
  expect(error.code).toBe("deadline_exceeded");
  expect(error.message).toMatch(/test\.Echo\.echo.*127\.0\.0\.1:\d+.*30 ms/);
  expect(error.stack).toContain("client.test.ts");
  const second = echo.echo("second");
  const [peer] = provider.peers;
  const [late, current] = [await peer.next(), await peer.next()];
  peer.socket.write(Buffer.concat([echoReply(late.id, "late"), echoReply(current.id, "on time")]));
  expect(await second).toBe("on time");
});

test("one signal cancels many calls, sent or not", async () => {
  const provider = await rawProvider();
  const echo = testApp().consume(Echo, { url: provider.url });
  const controller = new AbortController();
  const calls = Array.from({ length: 20 }, () => failureOf(echo.echo("x", { signal: controller.signal })));
  await (await eventually(() => provider.peers[0] ?? expect.fail())).next();
  controller.abort();
  calls.push(failureOf(echo.echo("x", { signal: controller.signal })));
  expect(new Set((await Promise.all(calls)).map(({ code }) => code))).toEqual(new Set(["canceled"]));
});

test("a one-way call resolves with no reply", async () => {
  const provider = await rawProvider();
  const echo = testApp().consume(Echo, { url: provider.url, methods: { tell: { oneway: true } } });
  expect(await echo.tell("news")).toBeUndefined();
  await eventually(() => expect(provider.peers).toHaveLength(1));
  expect((await provider.peers[0].next()).flags).toBe(0x82);
});

test("a value that does not fit is refused with its path, and is not sent", async () => {
  const provider = await rawProvider(answering());
  const echo = testApp().consume(Echo, { url: provider.url });
  const error = await failureOf(echo.copy({ id: 1n, next: { id: "x" } }));
  expect(error.code).toBe("invalid_argument");
  expect(error.message).toContain('note.next.id: expected a long, got "x"');
  await echo.echo("after");
  expect(decode((await provider.peers[0].next()).body)[5]).toBe("after");
});

test("the readonly event takes a provider out of the rotation until it is writeable again", async () => {
  const [first, second] = [await rawProvider(answering("first")), await rawProvider(answering("second"))];
  const echo = testApp().consume(Echo, { url: [first.url, second.url], loadbalance: "roundrobin" });
  const answerers = async () => [...new Set(await Promise.all([1, 2, 3, 4].map(() => echo.echo(""))))].sort();
  expect(await answerers()).toEqual(["first", "second"]);
  // As a default Dubbo 3.2 provider sends it: in fastjson2.
  first.peers[0].socket.write(frame({ flags: 0xa0 | 23, body: Buffer.from("000000024a52", "hex") }));
  await eventually(async () => expect(await answerers()).toEqual(["second"]));
  first.peers[0].socket.write(frame({ flags: 0xa2, body: encode("W") }));
  await eventually(async () => expect(await answerers()).toEqual(["first", "second"]));
});

test("a lost connection fails its calls, and comes back with no call asking for it", async () => {
  const port = await freePort();
  const before = await rawProvider((_, socket) => socket.destroy(), port);
  const echo = testApp().consume(Echo, { url: before.url, retries: 0 });
  expect((await failureOf(echo.echo("cut"))).code).toBe("unavailable");
  await before.close();
  expect((await failureOf(echo.echo("down"))).message).toContain("ECONNREFUSED");
  const after = await rawProvider(answering(), port);
  await eventually(() => expect(after.peers).toHaveLength(1));
  expect(await echo.echo("back")).toBe("back");
});

test("a silent provider gets heartbeats, and is then given up", async () => {
  const provider = await rawProvider();
  const echo = testApp({ heartbeatMs: 60 }).consume(Echo, { url: provider.url, retries: 0 });
  expect((await failureOf(echo.echo("x"))).message).toContain("silent for 3 times heartbeatMs (60)");
  const [peer] = provider.peers;
  await peer.next();
  expect(await peer.next()).toMatchObject({ flags: 0xe2, body: Buffer.of(0x4e) });
});

test("a service whose URL asks for quicker heartbeats gets them on an open connection, which stays as patient", async () => {
  const provider = await rawProvider();
  const app = testApp();
  app.consume(Echo, { url: provider.url });
  await app.start();
  app.consume(Echo, { url: `${provider.url}?heartbeat=100` });
  const [peer] = await eventually(() => provider.peers.length > 0 && provider.peers);
  for (let beat = 0; beat < 5; beat++) expect((await peer.next()).flags).toBe(0xe2);
});

test("calls to a provider that does not read wait unsent, up to a limit", async () => {
  const provider = await rawProvider(answering("done"));
  const app = testApp({ limits: { queuedCalls: 50 } });
  const echo = app.consume(Echo, { url: provider.url, retries: 0 });
  await app.start();
  await eventually(() => provider.peers.length > 0);
  provider.peers[0].socket.pause();
  const text = "x".repeat(256 * 1024);
  const calls = Array.from({ length: 200 }, () => echo.echo(text).catch((error) => error.message));
  expect(await calls.at(-1)).toContain("limits.queuedCalls (50)");
  provider.peers[0].socket.resume();
  const done = (await Promise.all(calls)).filter((outcome) => outcome === "done").length;
  expect(done).toBeGreaterThan(50);
  expect(done).toBeLessThan(150);
});

test.each([
  [
    "an oversized reply",
    { status: 20, body: encode(1, "x".repeat(2000)) },
    "resource_exhausted",
    "payloadBytes (1000)",
  ],
  ["a truncated reply", { status: 20, body: Buffer.of(0x91, 0x05, 0x61) }, "internal", "result"],
  ["an unknown kind", { status: 20, body: encode(9) }, "internal", "unknown kind 9"],
  ["a reply in kryo", { flags: 8, status: 20, body: encode(1) }, "internal", "kryo"],
  ["an error in kryo", { flags: 8, status: 70, body: encode(1) }, "internal", "status 70: (a message in kryo"],
  ["a full thread pool", { status: 100, body: encode("EXHAUSTED") }, "resource_exhausted", "EXHAUSTED"],
  ["a provider's timeout", { status: 31, body: encode("late") }, "deadline_exceeded", "late"],
])("%s fails that call alone", async (_, reply, code, text) => {
  const provider = await rawProvider((request, socket) => {
    const bad = decode(request.body)[5] === "bad";
    socket.write(bad ? frame({ flags: 2, ...reply, id: request.id }) : echoReply(request.id, "good"));
  });
  const echo = testApp({ limits: { payloadBytes: 1000 } }).consume(Echo, { url: provider.url, retries: 0 });
  const [error, good] = await Promise.all([failureOf(echo.echo("bad")), echo.echo("good")]);
  expect(error).toMatchObject({ code, message: expect.stringContaining(text) });
  expect(good).toBe("good");
  expect(provider.peers).toHaveLength(1);
});

test("a port that speaks something else is named as such", async () => {
  const provider = await rawProvider((_, socket) => socket.write("HTTP/1.1 400 Bad Request\r\n\r\n"));
  const echo = testApp().consume(Echo, { url: provider.url, retries: 0 });
  expect((await failureOf(echo.echo("x"))).message).toContain("expected a dubbo frame");
});
