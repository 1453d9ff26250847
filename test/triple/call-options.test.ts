import { randomBytes } from "node:crypto";
import { inspect } from "node:util";
import { inflateSync } from "node:zlib";
import { createApp, RpcError } from "@dubbo-ts/runtime";
import { describe, expect, test } from "vitest";
import { Echo, failureOf, gate, serve as serveEcho, testApp } from "../app/fixture.js";
import { Library, Probe, SoldOutException } from "../gen/triple/index.js";
import { libraryImplementation } from "./library.js";
import { bytes, collect, consume, probePair, serve, serveProbe } from "./probe.js";
import { framed, rawClient, rawServer, reply } from "./raw-http2.js";

function listening() {
  const heard = {};
  const keep = (name) => (attachments) => Object.assign(heard, { [name]: { ...attachments } });
  return { heard, onHeaders: keep("headers"), onTrailers: keep("trailers"), onAttachments: keep("both") };
}

describe("headers and trailers", () => {
  test("a caller tells them apart, and has the headers while the stream is still silent", async () => {
    const headersRead = gate();
    const { probe } = await probePair({
      async *download(_ask, { sendHeaders, responseAttachments }) {
        await Promise.resolve();
        sendHeaders({ "Served-By": "a", id: Uint8Array.of(1) });
        await headersRead.opened;
        responseAttachments.rows = "1";
        yield {};
      },
    });
    const { heard, ...options } = listening();
    const onHeaders = (headers) => headersRead.open(options.onHeaders(headers));
    expect(await collect(probe.download({}, { ...options, onHeaders }))).toHaveLength(1);
    const headers = { "Served-By": "a", id: Uint8Array.of(1) };
    expect(heard).toEqual({ headers, trailers: { rows: "1" }, both: { ...headers, rows: "1" } });
  });

  test("a response of a status alone has only trailers, even if the status is a refusal", async () => {
    const { probe } = await probePair();
    const { heard, ...options } = listening();
    await failureOf(probe.unary({ status: 14 }, { ...options, attachments: { echo: "x" } }));
    expect(heard).toEqual({ trailers: { echo: "x" } });
  });

  test("headers cannot follow a response, and a listener that throws fails only its call", async () => {
    const { probe } = await probePair({
      async *download(_ask, { sendHeaders }) {
        yield {};
        sendHeaders({ late: "yes" });
      },
    });
    expect((await failureOf(collect(probe.download({})))).message).toContain("headers have been sent already");
    for (const name of ["onHeaders", "onTrailers"]) {
      const failure = await failureOf(probe.empty({}, { [name]: () => JSON.parse("{") }));
      expect(failure).toMatchObject({ code: "canceled", message: expect.stringContaining(`${name} threw`) });
    }
    await probe.empty({});
  });

  test("a Java exception keeps its class after headers", async () => {
    const buy = (id, context) => {
      context.sendHeaders({ shelf: "3" });
      return libraryImplementation.buy(id, context);
    };
    const { port } = await serve([[Library, { ...libraryImplementation, buy }]]);
    const { heard, onHeaders } = listening();
    expect(await failureOf(consume(Library, port).buy(1n, { onHeaders }))).toBeInstanceOf(SoldOutException);
    expect(heard.headers).toEqual({ shelf: "3" });
  });

  test("over the dubbo protocol they come with the result", async () => {
    const { url } = await serveEcho({ tell: (_text, { sendHeaders }) => sendHeaders({ shelf: "3" }) });
    const { heard, onAttachments } = listening();
    await testApp().consume(Echo, { url }).tell("", { onAttachments });
    expect(heard.both).toMatchObject({ shelf: "3" });
  });

  test("a status in the headers does not count if a message follows it", async () => {
    const { port } = await rawServer((stream) => reply(stream, framed(), {}, { "grpc-status": "0" }));
    expect((await failureOf(consume(Probe, port).empty({}))).message).toContain("ended without a status");
  });
});

test("a timeout of Infinity sends no deadline", async () => {
  const deadlines = [];
  const { probe } = await probePair({ empty: (_ask, { deadline }) => ({ count: deadlines.push(deadline) }) });
  await probe.empty({});
  await probe.empty({}, { timeoutMs: Number.POSITIVE_INFINITY });
  expect(deadlines).toEqual([expect.any(Number), undefined]);
});

test("the peer's status text is kept as it was sent, and out of logs", async () => {
  const sent = "no entry at dubbo://cache:1/Cache?password=hunter2";
  const refuse = (code) => () => Promise.reject(new RpcError(code, sent));
  const { probe } = await probePair({ download: refuse("not_found"), empty: refuse("unavailable") });
  for (const failure of [await failureOf(collect(probe.download({}))), await failureOf(probe.empty({}))]) {
    expect(failure.peerMessage).toBe(sent);
    expect(failure.message).toContain("failed at 127.0.0.1");
    expect(inspect(failure)).not.toContain("hunter2");
  }
});

test("each direction has its own size limit", async () => {
  const { port } = await serveProbe({}, { limits: { receiveMessageBytes: 100, sendMessageBytes: 1000 } });
  const probe = consume(Probe, port, { limits: { sendMessageBytes: 200, receiveMessageBytes: 900 } });
  const refusal = async (ask) => (await failureOf(probe.unary(ask))).message;
  expect((await probe.unary({ payload: bytes(80), answerSizes: [800] })).payload).toHaveLength(800);
  expect(await refusal({ payload: bytes(150) })).toContain("limits.receiveMessageBytes (100)");
  expect(await refusal({ payload: bytes(250) })).toContain("limits.sendMessageBytes (200)");
  expect(await refusal({ answerSizes: [950] })).toContain("limits.receiveMessageBytes (900)");
  expect(await refusal({ answerSizes: [1050] })).toContain("limits.sendMessageBytes (1000)");
  expect(() => createApp({ name: "a", limits: { payloadBytes: 10, sendMessageBytes: 11 } })).toThrow("raise that too");
});

describe("compression", () => {
  test("a call chooses its own", async () => {
    const encodings = [];
    const { port } = await rawServer((stream, headers) => reply(stream, void encodings.push(headers["grpc-encoding"])));
    const probe = consume(Probe, port, { compression: "gzip" });
    for (const compression of ["deflate", undefined, "identity"]) await probe.empty({}, { compression });
    expect(encodings).toEqual(["deflate", "gzip", undefined]);
    expect((await failureOf(probe.empty({}, { compression: "br" }))).code).toBe("invalid_argument");
  });

  test("a handler chooses its own, if the caller accepts it", async () => {
    const unary = (_ask, { setCompression }) => setCompression("deflate") ?? { payload: bytes(1000) };
    const { call } = await rawClient((await serveProbe({ unary })).port);
    const { headers, body } = await call("Unary", framed(), { "grpc-accept-encoding": "gzip, deflate" });
    expect(headers["grpc-encoding"]).toBe("deflate");
    expect(inflateSync(body.subarray(5)).length).toBeGreaterThan(1000);
    expect((await call("Unary", framed(), { "grpc-accept-encoding": "gzip" })).body[0]).toBe(0);
  });

  test.each(["gzip", "deflate"])("large and small messages in %s keep their order and content", async (compression) => {
    const echo = ({ payload }) => ({ payload });
    async function* chat(asks) {
      for await (const ask of asks) yield echo(ask);
    }
    const { probe } = await probePair({ unary: echo, chat }, { compression });
    const texts = [300_000, 5, 20_000, 100, 100_000].map((size) => randomBytes(size).toString("hex"));
    const asks = texts.map((text) => ({ payload: Buffer.from(text) }));
    const textOf = ({ payload }) => Buffer.from(payload).toString();
    expect((await collect(probe.chat(asks, { compression }))).map(textOf)).toEqual(texts);
    expect((await Promise.all(asks.map((ask) => probe.unary(ask, { compression })))).map(textOf)).toEqual(texts);
  });
});

test("the content type's codec is obeyed", async () => {
  const { call } = await rawClient((await serveProbe()).port);
  const as = (codec, text) => call("Unary", framed(Buffer.from(text)), { "content-type": `application/grpc+${codec}` });
  const { headers, body } = await as("json", '{"payload":"AAAA"}');
  expect(headers["content-type"]).toBe("application/grpc+json");
  expect(Number(JSON.parse(body.subarray(5)).receivedBytes)).toBe(3);
  expect(await as("thrift", "")).toMatchObject({ status: 12, message: expect.stringContaining('codec "thrift"') });
  const { port } = await rawServer((s) => reply(s, framed(), undefined, { "content-type": "application/grpc+json" }));
  expect((await failureOf(consume(Probe, port).empty({}))).message).toContain("application/grpc+json, not proto");
});
