import { once } from "node:events";
import { constants } from "node:http2";
import { connect } from "node:net";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { bytes, consume, serveProbe } from "./probe.js";
import { framed, outcomeOf, rawClient } from "./raw-http2.js";

const [OK, DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED, UNIMPLEMENTED, INTERNAL] = [0, 4, 8, 12, 13];
const GZIP = { "grpc-encoding": "gzip" };
const SMALL = { limits: { payloadBytes: 4096 } };
const HANG = framed("2801");
const PREFACE = Buffer.concat([
  Buffer.from("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"),
  Buffer.from("000000040000000000", "hex"),
]);

test.each([
  ["bytes that are no protobuf", framed("ffffff"), {}, INTERNAL, "cannot decode the request"],
  ["a message that is cut short", framed("0a00").subarray(0, 6), {}, INTERNAL, "in the middle of a message"],
  ["a bad compressed flag", framed("", 7), {}, INTERNAL, "compressed flag 7"],
  ["gzip that was not announced", framed(gzipSync(""), 1), {}, INTERNAL, 'grpc-encoding is "identity"'],
  ["gzip that is damaged", framed("1f8b00", 1), GZIP, INTERNAL, "not valid gzip"],
  ["an unknown encoding", framed(), { "grpc-encoding": "snappy" }, UNIMPLEMENTED, '"snappy" is not supported'],
  ["a message past the limit", framed(bytes(2 ** 20)), {}, RESOURCE_EXHAUSTED, "limits.payloadBytes (4096)"],
  ["a length of 4 GiB", Buffer.from("00ffffffff", "hex"), {}, RESOURCE_EXHAUSTED, "4294967295 bytes"],
  ["gzip that inflates past the limit", framed(gzipSync(bytes(2 ** 20)), 1), GZIP, RESOURCE_EXHAUSTED, "once inflated"],
  ["a timeout with no unit", framed(), { "grpc-timeout": "5" }, INTERNAL, 'grpc-timeout "5"'],
  ["a path with no service", framed(), { ":path": "/Unary" }, UNIMPLEMENTED, "is not /<service>/<method>"],
  ["another HTTP method", framed(), { ":method": "PUT" }, INTERNAL, "must be a POST"],
])("%s: that call fails alone", async (_name, body, headers, status, cause) => {
  const { call, open } = await rawClient((await serveProbe({}, SMALL)).port);
  const bystander = open("Upload");
  for (const method of ["Unary", "Download", "Upload", "Chat"]) {
    expect(await call(method, body, headers)).toMatchObject({ status, message: expect.stringContaining(cause) });
  }
  expect(await outcomeOf(bystander.end(framed()))).toMatchObject({ status: OK });
});

test("a unary call needs exactly one request", async () => {
  const { call } = await rawClient((await serveProbe()).port);
  expect(await call("Unary", Buffer.alloc(0))).toMatchObject({
    status: INTERNAL,
    message: expect.stringContaining("none"),
  });
  const two = Buffer.concat([framed(), framed()]);
  expect(await call("Unary", two)).toMatchObject({ status: INTERNAL, message: expect.stringContaining("more") });
});

test("any body in any chunks gets a status, and the connection lives on", async () => {
  const { open, call } = await rawClient((await serveProbe({}, SMALL)).port);
  const piece = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 9 }),
    fc.tuple(fc.uint8Array({ maxLength: 6 }), fc.nat(2)).map(([body, flag]) => framed(body, flag)),
    fc.constantFrom(framed(), framed("0a0161"), framed(gzipSync(""), 1)),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("Empty", "Upload"), fc.array(piece, { maxLength: 4 }), async (method, pieces) => {
      const stream = open(method, GZIP);
      const outcome = outcomeOf(stream);
      for (const chunk of pieces) await new Promise((resolve) => stream.write(chunk, resolve));
      stream.end();
      expect([OK, INTERNAL, RESOURCE_EXHAUSTED]).toContain((await outcome).status);
    }),
    { seed: 10, numRuns: 300 },
  );
  expect((await call("Empty", framed())).status).toBe(OK);
});

test("a request that comes one byte at a time is served, and one that never ends meets its deadline", async () => {
  const { open } = await rawClient((await serveProbe()).port);
  const slow = open("Unary");
  for (const byte of framed("0a03616263")) await new Promise((resolve) => slow.write(Buffer.of(byte), resolve));
  expect(await outcomeOf(slow.end())).toMatchObject({ status: OK, body: framed("1003") });
  const endless = open("Unary", { "grpc-timeout": "50m" });
  endless.write(Buffer.of(0, 0));
  expect(await outcomeOf(endless)).toMatchObject({ status: DEADLINE_EXCEEDED });
});

test("the server keeps the deadline for a caller that does not", async () => {
  const { port, seen } = await serveProbe();
  const { call } = await rawClient(port);
  expect(await call("Download", HANG, { "grpc-timeout": "500m" })).toMatchObject({ status: DEADLINE_EXCEEDED });
  expect(seen.cancellations).toBe(1);
});

test("a stream that its generator ends at the deadline does not pass for complete", async () => {
  const { port } = await serveProbe({
    async *download(_, context) {
      yield {};
      // With no turn of the event loop, the generator sees the deadline before the server's timer does.
      while (Date.now() <= context.deadline);
      if (!context.signal.aborted) yield {};
    },
  });
  const { call } = await rawClient(port);
  expect(await call("Download", framed(), { "grpc-timeout": "100m" })).toMatchObject({ status: DEADLINE_EXCEEDED });
});

test("nor does a unary answer that the deadline has cut short", async () => {
  const { port } = await serveProbe({
    unary(_, context) {
      while (Date.now() <= context.deadline);
      return { receivedBytes: context.signal.aborted ? 0 : 1 };
    },
  });
  const { call } = await rawClient(port);
  expect(await call("Unary", framed(), { "grpc-timeout": "100m" })).toMatchObject({ status: DEADLINE_EXCEEDED });
});

test("requests that stall hold what they sent, not what they announce or would inflate to", async () => {
  const { open, call } = await rawClient((await serveProbe()).port);
  const bomb = framed(gzipSync(bytes(8 * 2 ** 20)), 1);
  const before = process.memoryUsage().arrayBuffers;
  for (let index = 0; index < 100; index++)
    open("Unary", GZIP).write(index % 2 ? bomb : Buffer.of(0, 0, 0x80, 0, 0, 1));
  for (let trip = 0; trip < 20; trip++) expect((await call("Empty", framed())).status).toBe(OK);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(32 * 2 ** 20);
});

test("a caller that never reads gets no more answers made for it, until it does", async () => {
  let answered = 0;
  const payload = bytes(2 ** 21);
  const { port } = await serveProbe({ unary: () => ({ payload, receivedBytes: ++answered }) });
  const { session, open } = await rawClient(port);
  const streams = Array.from({ length: 40 }, () => open("Unary").end(framed()));
  await eventually(() => expect(answered).toBeGreaterThanOrEqual(16));
  for (let trip = 0; trip < 5; trip++) await new Promise((resolve) => session.ping(resolve));
  await consume(Probe, port).empty({});
  expect(answered).toBeLessThan(20);
  const outcomes = await Promise.all(streams.map(outcomeOf));
  expect(outcomes.map(({ status }) => status)).toEqual(Array(40).fill(OK));
});

test("an answer that is not read by its deadline is dropped", async () => {
  const { open } = await rawClient((await serveProbe({ unary: () => ({ payload: bytes(2 ** 21) }) })).port);
  const stream = open("Unary", { "grpc-timeout": "1S" }).end(framed());
  await once(stream, "close");
  expect(stream.rstCode).toBe(constants.NGHTTP2_CANCEL);
});

test("a caller that resets streams rapidly is hung up on, and leaves no call running", async () => {
  const calls = { started: 0, aborted: 0 };
  const { port } = await serveProbe({
    async upload(_asks, { signal }) {
      calls.started++;
      if (!signal.aborted) await once(signal, "abort");
      calls.aborted++;
      return {};
    },
  });
  const { session, open } = await rawClient(port);
  for (let round = 0; round < 100 && !session.closed && !session.destroyed; round++) {
    const streams = Array.from({ length: 50 }, () => open("Upload"));
    await new Promise((resolve) => session.ping(resolve));
    for (const stream of streams) stream.close(constants.NGHTTP2_CANCEL);
  }
  expect(session.destroyed).toBe(true);
  await eventually(() => expect(calls.aborted).toBe(calls.started));
  expect(calls.started).toBeGreaterThan(0);
  await consume(Probe, port).empty({});
});

test.each([
  ["garbage after the preface", Buffer.alloc(100, 0xff)],
  ["silence after the preface", Buffer.alloc(0)],
])("%s ends that connection", async (_name, rest) => {
  const { port } = await serveProbe({}, { heartbeatMs: 50 });
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  onTestFinished(() => socket.destroy());
  socket.resume().write(Buffer.concat([PREFACE, rest]));
  await eventually(() => expect(socket.destroyed).toBe(true));
});

test("without plain HTTP, a request that is not gRPC is told to stop sending its body", async () => {
  const { port } = await serveProbe({}, { server: { protocols: ["tri"] } });
  const stream = (await rawClient(port)).open("Unary", { "content-type": "application/json" });
  stream.write("{");
  expect((await outcomeOf(stream)).headers[":status"]).toBe(415);
  expect(stream.rstCode).toBe(constants.NGHTTP2_NO_ERROR);
});
