import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Echo, echoing, failureOf, gate, Refusal, recorder, serve, testApp } from "../app/fixture.js";
import { eventually } from "../harness/index.js";
import { decode, echoRequest, encode, frame, rawConsumer } from "./raw.js";

test("a request that arrives one byte at a time is answered under its full 64-bit id", async () => {
  const peer = await rawConsumer((await serve()).port);
  for (const byte of echoRequest("你好", { id: -(2n ** 62n) - 5n })) {
    peer.socket.write(Buffer.of(byte));
    await nextTurn();
  }
  const reply = await peer.next();
  expect(reply).toMatchObject({ flags: 0x02, status: 20, id: -(2n ** 62n) - 5n });
  expect(decode(reply.body)).toEqual([1, "你好"]);
});

test("a handler sees the caller's attachments, deadline and address, and may send attachments back", async () => {
  let seen: unknown;
  const { port } = await serve({
    echo(text, context) {
      seen = { attachments: context.attachments, leftMs: context.deadline - Date.now(), peer: context.peer };
      context.responseAttachments.servedBy = "node";
      return text;
    },
  });
  const peer = await rawConsumer(port);
  const attachments = { path: "test.Echo", timeout: "60000", "remote.application": "shop", TraceId: "t1" };
  peer.socket.write(echoRequest("new", { attachments }));
  expect(decode((await peer.next()).body)).toEqual([4, "new", { servedBy: "node" }]);
  expect(seen).toEqual({
    attachments: { "remote.application": "shop", TraceId: "t1" },
    leftMs: expect.closeTo(60_000, -4),
    peer: { host: "127.0.0.1", port: peer.socket.localPort, protocol: "dubbo" },
  });
  peer.socket.write(echoRequest("old", { protocol: "2.5.3" }));
  expect(decode((await peer.next()).body)).toEqual([1, "old"]);
});

test("requests that differ only in their attachments are told apart", async () => {
  const { port } = await serve({ echo: (_, { attachments }) => JSON.stringify(attachments) });
  const peer = await rawConsumer(port);
  for (const attachments of [{ a: "1" }, { a: "1" }, { a: "2" }, {}, { a: "1", b: "2" }, { a: "1" }]) {
    peer.socket.write(echoRequest("", { attachments }));
    expect(JSON.parse(decode((await peer.next()).body)[1])).toEqual(attachments);
  }
});

test("a handler's signal aborts at the deadline, and when the caller goes", async () => {
  const reasons = [];
  const echo = (_, { signal }) =>
    new Promise((resolve) => signal.addEventListener("abort", () => resolve(`${reasons.push(signal.reason.code)}`)));
  const peer = await rawConsumer((await serve({ echo })).port);
  peer.socket.write(Buffer.concat([echoRequest("no deadline"), echoRequest("", { attachments: { _TO: "20" } })]));
  await peer.next();
  peer.socket.destroy();
  await eventually(() => expect(reasons).toEqual(["deadline_exceeded", "canceled"]));
});

test("a handler that gives up at the deadline is reported as a timeout, not as an exception", async () => {
  const peer = await rawConsumer((await serve({ echo: (text, { signal }) => sleep(60_000, text, { signal }) })).port);
  peer.socket.write(echoRequest("", { attachments: { _TO: "20" } }));
  expect((await peer.next()).status).toBe(31);
});

test("each group and version has its own implementation, and a wrong one lists the right ones", async () => {
  const { app, url } = await serve({ echo: () => "plain" });
  app.provide(Echo, { ...echoing, echo: () => "a1" }, { group: "a", version: "1.0.0" });
  app.provide(Echo, { ...echoing, echo: () => "b1" }, { group: "b", version: "1.0.0" });
  const consumer = testApp();
  const call = (options) => consumer.consume(Echo, { url, ...options }).echo("");
  expect(await call({})).toBe("plain");
  expect(await call({ group: "a", version: "1.0.0" })).toBe("a1");
  expect(await call({ group: "b", version: "1.0.0" })).toBe("b1");
  expect(await failureOf(call({ group: "c", version: "1.0.0" }))).toMatchObject({
    code: "unimplemented",
    message: expect.stringContaining("provided are test.Echo, a/test.Echo:1.0.0, b/test.Echo:1.0.0"),
  });
});

test("an exception keeps its class and fields, and is not retried", async () => {
  let runs = 0;
  const { url } = await serve({ echo: () => Promise.reject(new Refusal("no", { code: ++runs })) });
  const error = await failureOf(testApp().consume(Echo, { url }).echo(""));
  expect(error).toBeInstanceOf(Refusal);
  expect(error).toMatchObject({ message: "no", code: 1 });
  expect(runs).toBe(1);
});

test("a result that does not fit is logged, reported with its path, and not retried", async () => {
  const logger = recorder();
  let runs = 0;
  const { url } = await serve({ copy: () => ({ id: `run ${++runs}` }) }, { logger });
  const error = await failureOf(testApp().consume(Echo, { url }).copy(null));
  expect(error.message).toContain('result.id: expected a long, got "run 1"');
  expect(logger.lines).toContainEqual(
    expect.objectContaining({ level: "error", cause: expect.stringContaining("id") }),
  );
});

const request = (...values) => frame({ flags: 0xc2, body: encode("2.0.2", ...values) });
const nested = (depth) => ({ $class: "test.Note", $: { next: depth === 0 ? null : nested(depth - 1) } });

test.each([
  [
    "another serialization",
    echoRequest("x", { flags: 0xc0 | 8 }),
    40,
    "in kryo, but this provider speaks only hessian2, fastjson2 or fastjson",
  ],
  ["an oversized request", echoRequest("x".repeat(2000)), 40, "limits.payloadBytes (1000)"],
  ["deep nesting", request("test.Echo", "", "copy", "Ltest/Note;", nested(20), {}), 40, "nestingDepth"],
  ["an unknown service", request("test.Other", "", "echo", "", {}), 60, "test.Other is not provided"],
  ["an unknown overload", request("test.Echo", "", "echo", "I", 1, {}), 60, "it has echo(Ljava/lang/String;)"],
  ["a missing argument", request("test.Echo", "", "echo", "Ljava/lang/String;"), 40, "arguments of echo"],
])("%s is refused by name, and the connection goes on", async (_, bytes, status, text) => {
  const peer = await rawConsumer((await serve({}, { limits: { payloadBytes: 1000, nestingDepth: 10 } })).port);
  peer.socket.write(Buffer.concat([bytes, echoRequest("next")]));
  const refusal = await peer.next();
  expect([refusal.flags, refusal.status, ...decode(refusal.body)]).toEqual([2, status, expect.stringContaining(text)]);
  expect(decode((await peer.next()).body)).toEqual([1, "next"]);
});

test("every damaged body gets an answer", async () => {
  const peer = await rawConsumer((await serve()).port);
  const intact = request("test.Echo", "", "copy", "Ltest/Note;", nested(2), { timeout: "5000", key: "value" });
  const edits = fc.array(fc.tuple(fc.integer({ min: 16, max: intact.length - 1 }), fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const damaged = Buffer.from(intact);
      for (const [index, byte] of changes) damaged[index] = byte;
      peer.socket.write(damaged);
      expect([20, 25, 40, 60]).toContain((await peer.next()).status);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("a heartbeat is answered in the sender's serialization, and a one-way call not at all", async () => {
  const heard = gate();
  const peer = await rawConsumer((await serve({ echo: heard.open })).port);
  peer.socket.write(echoRequest("one way", { flags: 0x82 }));
  expect(await heard.opened).toBe("one way");
  const body = Buffer.from("00000001af", "hex");
  peer.socket.write(frame({ flags: 0xe0 | 23, id: 7n, body }));
  expect(await peer.next()).toEqual({ flags: 0x20 | 23, status: 20, id: 7n, body });
});

test("a connection that stays silent, or loses its framing, is closed", async () => {
  const { port } = await serve({}, { heartbeatMs: 30 });
  const [silent, garbled] = [await rawConsumer(port), await rawConsumer(port)];
  garbled.socket.write(Buffer.concat([echoRequest("x"), Buffer.alloc(16)]));
  await Promise.all([silent.closed, garbled.closed]);
  expect((await silent.next()).flags).toBe(0xe2);
});

test("a consumer that does not read stops being read", async () => {
  let runs = 0;
  const big = "x".repeat(100_000);
  const peer = await rawConsumer((await serve({ echo: () => runs++ && big })).port);
  peer.socket.pause();
  for (let index = 0; index < 1000; index++) peer.socket.write(echoRequest("y".repeat(10_000)));
  await eventually(async () => {
    const before = runs;
    await sleep(200);
    expect(runs > 0 && runs === before).toBe(true);
  });
  expect(runs).toBeLessThan(500);
  peer.socket.removeAllListeners("data").resume();
  await eventually(() => expect(runs).toBe(1000));
});

test("calls past limits.concurrentCalls are refused with Dubbo's status for a full thread pool", async () => {
  const held = gate();
  const peer = await rawConsumer((await serve({ echo: () => held.opened }, { limits: { concurrentCalls: 2 } })).port);
  peer.socket.write(Buffer.concat([1n, 2n, 3n].map((id) => echoRequest("x", { id }))));
  expect(await peer.next()).toMatchObject({ id: 3n, status: 100 });
  held.open("done");
  expect([(await peer.next()).status, (await peer.next()).status]).toEqual([20, 20]);
});

test("stopping sends readonly, even to a consumer that has not spoken, and lets calls finish", async () => {
  const [started, held] = [gate(), gate()];
  const { app, port } = await serve({ echo: () => started.open() ?? held.opened }, { drainTimeoutMs: 20_000 });
  const [idle, busy] = [await rawConsumer(port), await rawConsumer(port)];
  busy.socket.write(echoRequest("x"));
  await started.opened;
  const stopped = app.stop();
  for (const peer of [idle, busy]) {
    expect(await peer.next()).toMatchObject({ flags: 0xa2, body: encode("R") });
    peer.socket.write(frame({ ...(await peer.next()), flags: 0x22, status: 20 }));
  }
  held.open("finished");
  expect(decode((await busy.next()).body)).toEqual([1, "finished"]);
  // Java needs the connection for a moment after the last reply.
  busy.socket.write(echoRequest("too late"));
  await sleep(50);
  busy.socket.write(frame({ flags: 0xe2, id: 9n, body: Buffer.of(0x4e) }));
  expect([(await busy.next()).flags, (await busy.next()).id]).toEqual([0x02, 9n]);
  await Promise.all([stopped, idle.closed, busy.closed]);
});

test("stopping waits for a slow consumer to take its reply", async () => {
  const [started, held] = [gate(), gate()];
  const options = { drainTimeoutMs: 60_000, limits: { payloadBytes: 2 ** 25 } };
  const { app, port } = await serve({ echo: () => started.open() ?? held.opened }, options);
  const peer = await rawConsumer(port);
  peer.socket.write(echoRequest("x"));
  await started.opened;
  const stopped = app.stop();
  await peer.next();
  peer.socket.pause().write(frame({ ...(await peer.next()), flags: 0x22, status: 20 }));
  await sleep(200);
  held.open("x".repeat(12e6));
  // Longer than a closing socket lingers.
  await sleep(1500);
  peer.socket.resume();
  expect((await Promise.race([peer.next(), peer.closed])).body?.length).toBeGreaterThan(12e6);
  peer.socket.end();
  await stopped;
});
