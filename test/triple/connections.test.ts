import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { constants } from "node:http2";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import {
  frame,
  listen,
  RawPeer,
  setting,
  uint32,
} from "../../packages/runtime/src/transport/http2/testing/raw-peer.js";
import { failureOf, gate } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { bytes, collect, consume, probePair, serveProbe } from "./probe.js";
import { framed, outcomeOf, rawClient, rawServer, reply } from "./raw-http2.js";

async function tcpServer(onSocket) {
  const server = createServer((socket) => onSocket(socket.on("error", () => {}).resume()));
  onTestFinished(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

test("calls past the provider's stream limit wait their turn", async () => {
  const running = { now: 0, most: 0 };
  async function unary({ status }) {
    running.most = Math.max(running.most, ++running.now);
    await new Promise((resolve) => setTimeout(resolve, 1));
    running.now--;
    return { receivedBytes: status };
  }
  const { probe } = await probePair({ unary }, { server: { maxConcurrentStreams: 3 } });
  const numbers = Array.from({ length: 200 }, (_, index) => index);
  const answers = await Promise.all(numbers.map((status) => probe.unary({ status })));
  expect(answers.map(({ receivedBytes }) => receivedBytes)).toEqual(numbers);
  expect(running.most).toBe(3);
});

test("a waiting call can time out, and the queue has a limit", async () => {
  const [started, answer] = [gate(), gate()];
  const unary = () => Promise.resolve(started.open()).then(() => answer.opened);
  const { port } = await serveProbe({ unary }, { server: { maxConcurrentStreams: 1 } });
  const probe = consume(Probe, port, { limits: { queuedCalls: 1 } });
  const first = probe.unary({});
  await started.opened;
  const [second, third] = await Promise.all([
    failureOf(probe.empty({}, { timeoutMs: 50 })),
    failureOf(probe.empty({})),
  ]);
  expect(second.message).toContain("no free stream within 50 ms");
  expect(third.code).toBe("resource_exhausted");
  expect(third.message).toContain("limits.queuedCalls (1)");
  answer.open({ receivedBytes: 1 });
  expect((await first).receivedBytes).toBe(1);
  await probe.empty({});
});

test("after GOAWAY, calls in flight finish and new ones use a new connection", async () => {
  const held = gate();
  const { port, sessions } = await rawServer((stream, headers) =>
    headers[":path"].endsWith("Unary") ? held.open(stream) : reply(stream),
  );
  const probe = consume(Probe, port);
  const inFlight = probe.unary({});
  const stream = await held.opened;
  sessions[0].close();
  await eventually(() => expect(sessions).toHaveLength(2));
  await probe.empty({});
  reply(stream, framed("1007"));
  expect((await inFlight).receivedBytes).toBe(7);
});

test("a provider that rotates its connections under load loses no call, with no retries allowed", async () => {
  let calls = 0;
  const { port, sessions } = await rawServer((stream) => {
    reply(stream);
    if (++calls % 100 === 0) stream.session.close();
  });
  const probe = consume(Probe, port);
  const worker = async () => {
    for (let turn = 0; turn < 50; turn++) await probe.empty({});
  };
  await Promise.all(Array.from({ length: 20 }, worker));
  expect(calls).toBe(1000);
  expect(sessions.length).toBeGreaterThan(5);
});

test("a refused stream is known not to have run", async () => {
  const { port } = await rawServer((stream) => stream.close(constants.NGHTTP2_REFUSED_STREAM));
  expect(await failureOf(consume(Probe, port).empty({}))).toMatchObject({ code: "unavailable", undelivered: true });
});

test("a stopping provider sends GOAWAY, and finishes the calls in flight", async () => {
  const [started, answer] = [gate(), gate()];
  const unary = () => Promise.resolve(started.open()).then(() => answer.opened);
  const { app, port } = await serveProbe({ unary }, { drainTimeoutMs: 60_000 });
  const { session, call } = await rawClient(port);
  const inFlight = call("Unary", framed());
  await started.opened;
  const stopping = app.stop();
  expect((await once(session, "goaway"))[0]).toBe(constants.NGHTTP2_NO_ERROR);
  answer.open({ receivedBytes: 7 });
  expect(await inFlight).toMatchObject({ status: 0, body: framed("1007") });
  await stopping;
});

test("thousands of cancelled streams do not harm a stream that stays open", async () => {
  const { probe } = await probePair();
  const go = gate();
  async function* asks() {
    yield { answerSizes: [1] };
    await go.opened;
    yield { answerSizes: [2] };
  }
  const lasting = collect(probe.chat(asks()));
  const worker = async () => {
    for (let turn = 0; turn < 100; turn++)
      for await (const _ of probe.download({ answerSizes: [1], hang: true })) break;
  };
  await Promise.all(Array.from({ length: 20 }, worker));
  go.open();
  expect(await lasting).toHaveLength(2);
});

test("both ends ping an idle connection, and keep it", async () => {
  const pings = { fromClient: 0, fromServer: 0 };
  const { port, sessions } = await rawServer((stream) => reply(stream));
  await consume(Probe, port, { heartbeatMs: 100 }).empty({});
  sessions[0].on("ping", () => pings.fromClient++);
  const { session } = await rawClient((await serveProbe({}, { heartbeatMs: 100 })).port);
  session.on("ping", () => pings.fromServer++);
  await eventually(() => expect(Math.min(pings.fromClient, pings.fromServer)).toBeGreaterThan(4));
  expect([sessions.length, session.destroyed]).toEqual([1, false]);
});

test("a provider that falls silent fails even a stream with no deadline", async () => {
  const port = await tcpServer((socket) => socket.write(Buffer.from("000000040000000000", "hex")));
  const failure = await failureOf(collect(consume(Probe, port, { heartbeatMs: 100 }).download({})));
  expect(failure).toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("silent for 3 times heartbeatMs"),
  });
});

test("a port that does not speak HTTP/2 is unavailable", async () => {
  const port = await tcpServer((socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n"));
  const failure = await failureOf(consume(Probe, port).empty({}));
  expect(failure).toMatchObject({ code: "unavailable", message: expect.stringContaining("cannot connect") });
});

test("a caller that is told too_many_pings doubles its interval", async () => {
  const { port, sessions } = await rawServer((stream) => reply(stream));
  await consume(Probe, port, { heartbeatMs: 200 }).empty({});
  const toldAt = performance.now();
  sessions[0].goaway(constants.NGHTTP2_ENHANCE_YOUR_CALM, 0, Buffer.from("too_many_pings"));
  await eventually(() => expect(sessions).toHaveLength(2));
  await once(sessions[1], "ping");
  // The first beat finds the provider's settings, so the second one pings.
  expect(performance.now() - toldAt).toBeGreaterThan(2 * 400);
});

test("a Java consumer that never pauses is served for a while, then refused, and gets GOAWAY only when idle", async () => {
  const { app, port } = await serveProbe({}, { drainTimeoutMs: 60_000 });
  const { session, open, call } = await rawClient(port);
  const java = { "tri-consumer-appname": "java", "grpc-accept-encoding": "gzip,bzip2,snappy" };
  const inFlight = open("Upload", java);
  await call("Empty", framed(), java);
  const stopping = app.stop();
  let served = 0;
  await eventually(async () => {
    const { status } = await call("Empty", framed(), java);
    if (status === 0) served++;
    expect(status).toBe(14);
  });
  expect(served).toBeGreaterThan(1);
  expect(session.closed).toBe(false);
  const goaway = once(session, "goaway");
  expect((await outcomeOf(inFlight.end())).status).toBe(0);
  await Promise.all([goaway, stopping]);
});

test("a burst of calls whose answers together are past every limit is served whole", async () => {
  const payload = bytes(2 ** 22);
  const { probe } = await probePair({ unary: () => ({ payload }) });
  const call = async () => (await probe.unary({}, { timeoutMs: 60_000 })).payload.length;
  expect(await Promise.all(Array.from({ length: 80 }, call))).toEqual(Array(80).fill(2 ** 22));
});

/** Meets the first stream of each of the first `times` connections with a GOAWAY that leaves it out, as nginx does. */
async function refusingProxy(times, target, refuseWhen = (peer) => peer.frames.some(({ type }) => type === "DATA")) {
  let connections = 0;
  return listen((socket) => {
    if (++connections > times) return pipeline(socket, connect(target, "127.0.0.1"), socket, () => {});
    const windows = [setting(4, 2 ** 30), frame("WINDOW_UPDATE", 0, 0, uint32(2 ** 30))];
    const peer = RawPeer.accept(socket, windows[0]);
    peer.send(windows[1]);
    void peer.until(() => refuseWhen(peer)).then(() => peer.send(frame("GOAWAY", 0, 0, Buffer.alloc(8))));
  });
}

test.each([
  ["unary", async (probe) => [await probe.unary({ payload: bytes(3) })], [3]],
  ["server stream", (probe) => collect(probe.download({ payload: bytes(3), answerSizes: [1, 1] })), [3, 3]],
  [
    "client stream",
    async (probe) => [await probe.upload([{ payload: bytes(3) }, { payload: bytes(2 ** 20) }])],
    [3 + 2 ** 20],
  ],
  [
    "two-way stream",
    (probe) => collect(probe.chat([1, 2].map((size) => ({ payload: bytes(size), answerSizes: [1] })))),
    [1, 2],
  ],
])("a %s call that is refused at GOAWAY, and again, runs once with all its requests", async (_name, call, sizes) => {
  const probe = consume(Probe, await refusingProxy(2, (await serveProbe()).port));
  expect((await call(probe)).map(({ receivedBytes }) => receivedBytes)).toEqual(sizes);
});

test("a stream that is sent again goes on with the requests that were still to come", async () => {
  const [arrived, more] = [gate(), gate()];
  const { port } = await serveProbe({
    async upload(asks) {
      let receivedBytes = 0;
      for await (const { payload } of asks) {
        receivedBytes += payload.length;
        arrived.open();
      }
      return { receivedBytes };
    },
  });
  async function* asks() {
    yield { payload: bytes(1) };
    await more.opened;
    yield { payload: bytes(2) };
  }
  const answer = consume(Probe, await refusingProxy(1, port)).upload(asks());
  await arrived.opened;
  more.open();
  expect((await answer).receivedBytes).toBe(3);
});

test("a stream that is refused after more requests than are kept fails, and is not sent again in part", async () => {
  const ended = (peer) => peer.frames.some(({ type, flags }) => type === "DATA" && flags === 1);
  const probe = consume(Probe, await refusingProxy(1, (await serveProbe()).port, ended));
  const failure = await failureOf(probe.upload(Array(3).fill({ payload: bytes(2 ** 18) })));
  expect(failure).toMatchObject({ code: "unavailable", retryable: false });
});

test("a quiet stream is watched with no PING, which a gRPC server would count against it", async () => {
  const held = gate();
  const { port, sessions } = await rawServer((stream) => held.open(stream));
  const answers = collect(consume(Probe, port, { heartbeatMs: 100 }).download({}));
  const stream = await held.opened;
  const heard = { ping: 0, remoteSettings: 0 };
  for (const event of Object.keys(heard)) sessions[0].on(event, () => heard[event]++);
  await eventually(() => expect(heard.remoteSettings).toBeGreaterThan(4));
  expect(heard.ping).toBe(0);
  reply(stream);
  expect(await answers).toHaveLength(1);
});

test("what one call enters into an AsyncLocalStorage does not reach the next on its connection", async () => {
  const storage = new AsyncLocalStorage();
  onTestFinished(() => storage.disable());
  const { probe } = await probePair({
    upload() {
      const receivedBytes = storage.getStore() ?? 0;
      storage.enterWith(7);
      return { receivedBytes };
    },
  });
  for (let call = 0; call < 3; call++) expect((await probe.upload([])).receivedBytes).toBe(0);
});
