/** gRPC-Web and Connect, byte by byte. `npm run test:conformance` has their real clients. */
import { once } from "node:events";
import { createServer, request } from "node:http";
import { gunzipSync, gzipSync } from "node:zlib";
import { RpcError } from "@dubbo-ts/runtime";
import { describe, expect, onTestFinished, test } from "vitest";
import { gate, recorder, testApp } from "../app/fixture.js";
import { Library, Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { ask } from "../rest/fixture.js";
import { libraryImplementation } from "./library.js";
import { bytes, forever, probeImplementation, serve, serveProbe } from "./probe.js";
import { framed, rawClient } from "./raw-http2.js";

const CONNECT = { "connect-protocol-version": "1" };
const as = (type, more = {}) => ({ "content-type": `application/${type}`, ...more });
const json = (value, flag = 0) => framed(Buffer.from(JSON.stringify(value)), flag);
const post = (port, method, body, headers, http2 = false) =>
  ask(port, `POST /interop.Probe/${method}`, { body, headers, http2 });

/** Each envelope as its flags and its text. */
function envelopes(body: Buffer) {
  if (body.length === 0) return [];
  const end = 5 + body.readUInt32BE(1);
  return [[body[0], body.subarray(5, end).toString()], ...envelopes(body.subarray(end))];
}

describe.each([false, true])("with HTTP/2: %s", (http2) => {
  test("gRPC-Web ends its body with the trailers", async () => {
    const { port } = await serveProbe();
    const reply = await post(port, "Unary", json({ payload: "AAAA" }), as("grpc-web+json", { echo: "x" }), http2);
    expect(reply).toMatchObject({ status: 200, type: "application/grpc-web+json" });
    expect(envelopes(reply.bytes)).toEqual([
      [0, '{"receivedBytes":3}'],
      [0x80, "echo: x\r\ngrpc-status: 0\r\n"],
    ]);
  });

  test("an attachment whose key is a number is a header like any other", async () => {
    const unary = (_ask, { sendHeaders }) => sendHeaders({ 7: "seven" }) ?? {};
    const { port } = await serveProbe({ unary });
    expect(await post(port, "Unary", "{}", CONNECT, http2)).toMatchObject({ status: 200, headers: { 7: "seven" } });
  });

  test("its text form pads each piece", async () => {
    const { port } = await serveProbe();
    const body = framed("0a0107").toString("base64").repeat(2);
    const { text } = await post(port, "Upload", body, as("grpc-web-text"), http2);
    expect(envelopes(Buffer.from(text, "base64"))).toEqual([
      [0, "\x10\x02"],
      [0x80, "grpc-status: 0\r\n"],
    ]);
    expect(
      Buffer.from((await post(port, "Upload", "!!!!", as("grpc-web-text"), http2)).text, "base64").toString(),
    ).toContain("not base64");
  });

  test("a Connect stream ends with its error, which dubbo-js gets as a number", async () => {
    const { port } = await serveProbe();
    const failing = json({ answerSizes: [1], status: 5, statusMessage: "no" });
    const stream = (more) => post(port, "Download", failing, as("connect+json", more), http2);
    const { bytes: body, headers } = await stream(CONNECT);
    expect(headers["x-accel-buffering"]).toBe("no");
    expect(envelopes(body)).toEqual([
      [0, '{"payload":"AA=="}'],
      [2, '{"error":{"code":"not_found","message":"no"}}'],
    ]);
    expect((await stream({ "tri-protocol-version": "1.0.0" })).text).toContain('{"error":{"status":5,"message":"no"}}');
  });

  test("a unary call of dubbo-go has bare messages, its own timeout, and compression both ways", async () => {
    const unary = (_ask, { deadline }) => ({
      payload: bytes(1000),
      receivedBytes: deadline - Date.now() > 50_000 ? 1 : 0,
    });
    const { port } = await serveProbe({ unary }, { compression: "gzip" });
    const go = { "triple-protocol-version": "0.1.0", "triple-timeout-ms": "90000" };
    const gzip = { "content-encoding": "gzip", "accept-encoding": "gzip" };
    const reply = await post(port, "Unary", gzipSync(""), as("proto", { ...go, ...gzip }), http2);
    expect(reply).toMatchObject({ status: 200, type: "application/proto", headers: { "content-encoding": "gzip" } });
    expect(gunzipSync(reply.bytes).subarray(-2).toString("hex")).toBe("1001");
  });
});

test("JSON that names no protocol stays plain HTTP, as does any JSON for a Java interface", async () => {
  const { port } = await serve([
    [Probe, probeImplementation().implementation],
    [Library, libraryImplementation],
  ]);
  const failure = async (headers) => JSON.parse((await post(port, "Unary", '{"status":5}', headers)).text);
  expect(await failure({ "tri-protocol-version": "1" })).toMatchObject({ status: "404" });
  expect(await failure(CONNECT)).toMatchObject({ code: "not_found" });
  const later = (headers) => ask(port, `POST /${Library.name}/later`, { body: '["soon"]', headers });
  expect((await later({ "tri-protocol-version": "1.0.0" })).text).toBe('"soon later"');
  expect((await later(as("grpc-web"))).text).toContain("is a Java interface");
});

test.each([
  ["http: false", {}, { http: false }],
  ["a method that is off", {}, { http: { empty: false } }],
  ["enableDefaultMapping: false", { http: { enableDefaultMapping: false } }, {}],
  ["web: false", { http: { web: false } }, {}],
  ["another context path", { http: { contextPath: "/api" } }, {}],
])("%s keeps these protocols out", async (_name, options, provideOptions) => {
  let calls = 0;
  const implementation = { ...probeImplementation().implementation, empty: () => ({ calls: calls++ }) };
  const { port } = await serve([[Probe, implementation, provideOptions]], options);
  expect((await post(port, "Empty", framed(), as("grpc-web"))).text).not.toContain("grpc-status: 0");
  expect(calls).toBe(0);
});

test("they follow the context path, and web: true outranks enableDefaultMapping", async () => {
  const { port } = await serveProbe({}, { http: { contextPath: "/api", enableDefaultMapping: false, web: true } });
  expect((await ask(port, "POST /api/interop.Probe/Empty", { body: "{}", headers: CONNECT })).text).toBe("{}");
});

test("a GET cannot run a method that may have side effects", async () => {
  const { port } = await serveProbe();
  const reply = await ask(port, "GET /interop.Probe/Empty?connect=v1&encoding=json&message=%7B%7D");
  expect(reply).toMatchObject({ status: 405, headers: { allow: "POST" } });
});

test("a bug's text goes to the log, unless verbose is set", async () => {
  const empty = () => Promise.reject(new Error("the table is gone"));
  const logger = recorder();
  const call = async (options) =>
    (await post((await serveProbe({ empty }, options)).port, "Empty", "{}", CONNECT)).text;
  expect(await call({ logger })).not.toContain("the table");
  expect(logger.lines.filter(({ err }) => err?.message === "the table is gone")).toHaveLength(1);
  expect(await call({ http: { verbose: true } })).toBe('{"code":"unknown","message":"the table is gone"}');
});

test("a handler's own status, and a fault of the request, are told", async () => {
  const empty = () => Promise.reject(new RpcError("internal", "cannot save", { cause: new Error("the disk") }));
  const { port } = await serveProbe({ empty });
  expect((await post(port, "Empty", "{}", CONNECT)).text).toBe('{"code":"internal","message":"cannot save"}');
  expect((await post(port, "Empty", "{}", { ...CONNECT, "content-encoding": "gzip" })).text).toContain(
    "not valid gzip",
  );
});

test("CORS admits the protocols' own headers, exposes attachments, and refuses other origins", async () => {
  const cors = { allowedOrigins: ["https://shop.example"], allowedHeaders: ["echo"] };
  const unary = (_ask, { sendHeaders, http }) => {
    http.response.setHeader("set-cookie", `seen=${http.request.cookies.get("id")}`);
    return sendHeaders({ shelf: "3" }) ?? {};
  };
  const { port } = await serveProbe({ unary }, { http: { cors } });
  const origin = "https://shop.example";
  const preflight = (names) =>
    ask(port, "OPTIONS /interop.Probe/Unary", {
      headers: { origin, "access-control-request-method": "POST", "access-control-request-headers": names },
    });
  expect((await preflight("content-type,x-grpc-web,grpc-timeout,echo")).status).toBe(204);
  expect((await preflight("x-grpc-web,other")).status).toBe(403);
  expect((await post(port, "Unary", "{}", { ...CONNECT, origin, cookie: "id=7" })).headers).toMatchObject({
    "access-control-allow-origin": origin,
    "access-control-expose-headers": "shelf",
    "set-cookie": ["seen=7"],
  });
  expect((await post(port, "Unary", "{}", { ...CONNECT, origin: "https://other.example" })).status).toBe(403);
});

test("limits hold before and after inflating, and for all inflated requests together", async () => {
  const running = gate();
  const unary = () => running.open() ?? forever();
  const { port } = await serveProbe({ unary }, { limits: { payloadBytes: 50_000, incomingBytes: 1000 } });
  const send = async (body, more) => JSON.parse((await post(port, "Unary", body, { ...CONNECT, ...more })).text);
  const padded = (size) => gzipSync(`{${" ".repeat(size)}}`);
  const gzip = { "content-encoding": "gzip" };
  const refusal = (text) => ({ code: "resource_exhausted", message: expect.stringContaining(text) });
  expect(await send(" ".repeat(60_000))).toEqual(refusal("limits.payloadBytes (50000)"));
  expect(await send(padded(60_000), gzip)).toEqual(refusal("once inflated"));
  send(padded(40_000), gzip).catch(() => {});
  await running.opened;
  expect(await send(padded(40_000), gzip)).toEqual(refusal("limits.incomingBytes (1000)"));
});

test("a stream that meets its deadline unread gives back what its inflated request counted for", async () => {
  const stopped = gate();
  async function* download() {
    try {
      for (;;) yield { payload: bytes(2 ** 20) };
    } finally {
      stopped.open();
    }
  }
  const { port } = await serveProbe({ download }, { limits: { incomingBytes: 1000 } });
  const body = gzipSync(`{${" ".repeat(40_000)}}`);
  const { open } = await rawClient(port);
  const start = (timeoutMs) =>
    open("Download", as("connect+json", { "connect-content-encoding": "gzip", "connect-timeout-ms": timeoutMs }));
  // On a busy machine a short deadline may pass before the handler has begun.
  for (let timeoutMs = 100, met = false; !met; timeoutMs *= 2) {
    const stream = start(timeoutMs).end(framed(body, 1));
    const [headers] = await once(stream, "response");
    met = headers["content-length"] === undefined;
    if (met) await stopped.opened;
    stream.destroy();
  }
  await eventually(async () =>
    expect((await post(port, "Empty", body, { ...CONNECT, "content-encoding": "gzip" })).text).toBe("{}"),
  );
});

test("a deadline ends a call whose handler never does", async () => {
  const { port } = await serveProbe({ unary: forever });
  const reply = await post(port, "Unary", "{}", { ...CONNECT, "connect-timeout-ms": "20" });
  expect([reply.status, JSON.parse(reply.text).code]).toEqual([504, "deadline_exceeded"]);
});

test("headers leave at once, and requests that are cut off do not pass for complete", async () => {
  const ended = gate();
  async function upload(asks, { sendHeaders }) {
    sendHeaders({ shelf: "é" });
    try {
      for await (const _ of asks);
    } catch (error) {
      ended.open(error.code);
    }
    return {};
  }
  const { port } = await serveProbe({ upload });
  const target = { host: "127.0.0.1", port, method: "POST", path: "/interop.Probe/Upload", agent: false };
  const call = request({ ...target, headers: as("connect+proto") }).on("error", () => {});
  call.write(framed());
  const [response] = await once(call, "response");
  expect(response.on("error", () => {}).headers.shelf).toBe("é");
  call.destroy();
  expect(await ended.opened).toBe("canceled");
});

test("a caller that does not read stops the handler's stream, and one that leaves closes it", async () => {
  const state = { produced: 0, closed: false };
  async function* download() {
    try {
      for (;;) yield { payload: bytes(64 * 1024), receivedBytes: state.produced++ };
    } finally {
      state.closed = true;
    }
  }
  const { port } = await serveProbe({ download });
  const target = { host: "127.0.0.1", port, method: "POST", path: "/interop.Probe/Download", agent: false };
  const call = request({ ...target, headers: as("grpc-web") }).on("error", () => {});
  (await once(call.end(framed()), "response"))[0].on("error", () => {});
  await eventually(async () => {
    const { produced } = state;
    for (let trip = 0; trip < 5; trip++) await post(port, "Empty", "{}", CONNECT);
    expect(state.produced).toBe(produced);
  });
  call.destroy();
  await eventually(() => expect(state.closed).toBe(true));
});

test("in another server, what the app does not provide is left to that", async () => {
  const app = testApp({ server: false });
  app.provide(Probe, probeImplementation().implementation);
  await app.start();
  const host = createServer((req, res) => app.httpHandler(req, res, () => res.end("the host")));
  onTestFinished(() => void host.close());
  await once(host.listen(0, "127.0.0.1"), "listening");
  const { port } = host.address();
  expect((await post(port, "Empty", framed(), as("grpc-web"))).text).toContain("grpc-status: 0");
  expect((await post(port, "Other", framed(), as("grpc-web"))).text).toBe("the host");
});
