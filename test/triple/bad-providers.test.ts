import { constants } from "node:http2";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { block, frame, listen, RawPeer, uint32 } from "../../packages/runtime/src/transport/http2/testing/raw-peer.js";
import { failureOf } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { bytes, collect, consume } from "./probe.js";
import { framed, GRPC, rawServer, reply } from "./raw-http2.js";

const OK = { "grpc-status": "0" };
const GZIP = { "grpc-encoding": "gzip" };

test.each([
  ["bytes that are no protobuf", (s) => reply(s, framed("ffffff")), "internal", "cannot decode the response"],
  ["a message that is cut short", (s) => reply(s, framed("0a00").subarray(0, 6)), "internal", "middle of a message"],
  [
    "a message past the limit",
    (s) => reply(s, framed(bytes(2 ** 20))),
    "resource_exhausted",
    "limits.payloadBytes (4096)",
  ],
  [
    "a gzip bomb",
    (s) => reply(s, framed(gzipSync(bytes(2 ** 20)), 1), OK, GZIP),
    "resource_exhausted",
    "once inflated",
  ],
  ["no status", (s) => reply(s, framed(), {}), "internal", "ended without a status"],
  [
    "a web page",
    (s) => s.respond({ ":status": 503, "content-type": "text/html" }),
    "unavailable",
    "HTTP 503, text/html",
  ],
  [
    "a proxy's refusal in gRPC's content type",
    (s) => s.respond({ ":status": 503, ...GRPC }, { endStream: true }),
    "unavailable",
    "HTTP 503, application/grpc",
  ],
  [
    "a status in the trailers of HTTP 503",
    (s) => reply(s, "", { "grpc-status": "5" }, { ":status": 503 }),
    "not_found",
    "status 5",
  ],
  [
    "a status on HTTP 404",
    (s) => s.respond({ ":status": 404, "grpc-status": "12" }, { endStream: true }),
    "unimplemented",
    "status 12",
  ],
  ["a reset", (s) => s.close(constants.NGHTTP2_INTERNAL_ERROR), "internal", "HTTP/2 error 2"],
  ["a cancellation", (s) => s.close(constants.NGHTTP2_CANCEL), "canceled", "HTTP/2 error 8"],
  ["a connection that breaks", (s) => s.session.destroy(), "unavailable", "the connection was lost"],
  [
    "a GOAWAY with an error",
    (s) => s.session.destroy(constants.NGHTTP2_PROTOCOL_ERROR),
    "unavailable",
    "the connection was lost",
  ],
])("%s: that call fails, and the next one works", async (_name, misbehave, code, cause) => {
  const { port } = await rawServer((stream, headers) =>
    (headers[":path"].endsWith("Empty") ? reply : misbehave)(stream),
  );
  const probe = consume(Probe, port, { limits: { payloadBytes: 4096 } });
  for (const call of [() => probe.unary({}), () => collect(probe.download({})), () => collect(probe.chat([{}]))]) {
    expect(await failureOf(call())).toMatchObject({ code, message: expect.stringContaining(cause) });
    await probe.empty({});
  }
});

test("a unary call needs exactly one response, and does not wait for the end of a flood", async () => {
  const { port } = await rawServer((stream, headers) => {
    if (headers[":path"].endsWith("Empty")) return reply(stream, Buffer.alloc(0));
    stream.respond({ ":status": 200, ...GRPC });
    stream.write(Buffer.concat([framed(), framed()]));
  });
  const probe = consume(Probe, port);
  expect((await failureOf(probe.empty({}))).message).toContain("the stream had none");
  expect((await failureOf(probe.unary({}))).message).toContain("the stream had more");
});

test("a response in gzip is read", async () => {
  const { port } = await rawServer((stream) =>
    reply(stream, framed(gzipSync(Buffer.from("1007", "hex")), 1), OK, GZIP),
  );
  expect((await consume(Probe, port).unary({})).receivedBytes).toBe(7);
});

test("a provider that resets a call at its deadline has timed out, even if the reset is seen before our timer", async () => {
  const { port } = await rawServer((stream, headers) => {
    const deadline = performance.now() + Number.parseInt(headers["grpc-timeout"], 10);
    vi.spyOn(performance, "now").mockReturnValue(deadline);
    stream.close(constants.NGHTTP2_CANCEL);
  });
  onTestFinished(() => void vi.restoreAllMocks());
  const failure = await failureOf(consume(Probe, port).unary({}, { timeoutMs: 60_000 }));
  expect(failure).toMatchObject({ code: "deadline_exceeded" });
});

test.each([
  ["a GOAWAY", () => frame("GOAWAY", 0, 0, Buffer.alloc(8))],
  ["a reset", (id) => frame("RST_STREAM", 0, id, uint32(constants.NGHTTP2_REFUSED_STREAM))],
])("a call that has begun to be answered has run, though %s disowns it", async (_name, disown) => {
  let calls = 0;
  const port = await listen((socket) => {
    const peer = RawPeer.accept(socket);
    peer.onFrame = ({ type, id }) => {
      if (type !== "HEADERS") return;
      calls++;
      peer.send(frame("HEADERS", 4, id, block({ ":status": "200", ...GRPC })), disown(id));
    };
  });
  expect(await failureOf(consume(Probe, port).empty({}))).toMatchObject({ code: "unavailable", undelivered: false });
  expect(calls).toBe(1);
});
