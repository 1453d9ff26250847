import { connect } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { Echo, serve, testApp } from "../app/fixture.js";
import { heapBytes } from "../chaos/heap-bytes.js";
import { echoRequest } from "../dubbo/raw.js";
import { eventually } from "../harness/index.js";
import { serveProbe } from "../triple/probe.js";
import { framed, outcomeOf, rawClient } from "../triple/raw-http2.js";

const MIB = 2 ** 20;
const TEXT = "x".repeat(2 * MIB);
const BODY = Buffer.from(JSON.stringify([TEXT]));
/** An `Ask` with a payload of 2 MiB. */
const MESSAGE = framed(Buffer.concat([Buffer.from("0a80808001", "hex"), Buffer.alloc(2 * MIB)]));
const JSON_POST = { ":path": "/test.Echo/echo", "content-type": "application/json" };

/** Each opens a request on a raw HTTP/2 client, and names the bytes to send on it. */
const OVER_HTTP2 = {
  Triple: { start: (options) => serveProbe({}, options), headers: {}, bytes: MESSAGE },
  "HTTP/2": { start: (options) => serve({ echo: () => "" }, options), headers: JSON_POST, bytes: BODY },
};

describe.each(Object.keys(OVER_HTTP2))("on one %s connection", (name) => {
  const { start, headers, bytes } = OVER_HTTP2[name];

  test("more large requests than limits.incomingBytes holds all arrive in turn", async () => {
    const { port } = await start({ limits: { incomingBytes: 32 * MIB } });
    const { open } = await rawClient(port, { maxSessionMemory: 1000 });
    const calls = Array.from({ length: 48 }, () => outcomeOf(open("Unary", headers).end(bytes)));
    for (const outcome of await Promise.all(calls)) {
      expect(outcome).toMatchObject({ message: "", headers: { ":status": 200 } });
      expect(outcome.body.length).toBeGreaterThan(0);
    }
  });
});

describe("connections that each send most of a large request hold no more than limits.incomingBytes", () => {
  const CONNECTIONS = 40;
  const options = { limits: { incomingBytes: 16 * MIB } };

  function overSocket(port: number, bytes: Buffer, event: string, onRefusal: () => void) {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    onTestFinished(() => void socket.destroy());
    socket.resume().once(event, onRefusal).write(bytes.subarray(0, -1));
  }

  async function overHttp2(port: number, { headers, bytes }, onRefusal: () => void) {
    const stream = (await rawClient(port)).open("Unary", headers);
    stream.on(
      "response",
      (response) => (response["grpc-status"] === "8" || response[":status"] === 429) && onRefusal(),
    );
    stream.write(bytes.subarray(0, -1));
  }

  const request = echoRequest(TEXT);
  const head = `POST /test.Echo/echo HTTP/1.1\r\nhost: a\r\ncontent-length: ${BODY.length}\r\n\r\n`;
  const post = Buffer.concat([Buffer.from(head), BODY]);
  const SENDERS = {
    dubbo: (port, onRefusal) => overSocket(port, request, "close", onRefusal),
    "HTTP/1.1": (port, onRefusal) => overSocket(port, post, "data", onRefusal),
    Triple: (port, onRefusal) => overHttp2(port, OVER_HTTP2.Triple, onRefusal),
    "HTTP/2": (port, onRefusal) => overHttp2(port, OVER_HTTP2["HTTP/2"], onRefusal),
  };

  test.each(Object.keys(SENDERS))("over %s", async (name) => {
    const { app, port } = await serveProbe({}, options);
    app.provide(Echo, { echo: (text) => text, copy() {}, tell() {} });
    const before = heapBytes();
    let refused = 0;
    for (let opened = 0; opened < CONNECTIONS; opened++) await SENDERS[name](port, () => refused++);
    await eventually(() => expect(refused).toBeGreaterThanOrEqual(CONNECTIONS - 8));
    await eventually(() => expect((heapBytes() - before) / MIB).toBeLessThan(32));
    // Those that are silent make room for one that is not.
    const client = testApp().consume(Echo, { url: `dubbo://127.0.0.1:${port}`, retries: 0 });
    expect(await client.echo(TEXT)).toHaveLength(TEXT.length);
  });
});
