import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import { connect, createServer } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { type Certificates, makeCertificates } from "../harness/index.js";
import { Echo, recorder, serve, testApp } from "./fixture.js";

const JSON_TYPE = { "content-type": "application/json" };
const origin = (port, tls) => `${tls ? "https" : "http"}://127.0.0.1:${port}`;
const rpc = (scheme) => (port, tls) =>
  testApp({ tls })
    .consume(Echo, { url: `${scheme}://127.0.0.1:${port}`, retries: 0 })
    .echo("hi");

const CALLERS = {
  dubbo: rpc("dubbo"),
  tri: rpc("tri"),
  async http1(port, tls) {
    const options = { method: "POST", headers: JSON_TYPE, agent: false, ...tls };
    const request = (tls ? https : http).request(`${origin(port, tls)}/test.Echo/echo`, options).end('["hi"]');
    return JSON.parse(await text((await once(request, "response"))[0]));
  },
  async http2(port, tls) {
    const session = http2.connect(origin(port, tls), tls).on("error", () => {});
    const stream = session.request({ ":method": "POST", ":path": "/test.Echo/echo", ...JSON_TYPE }).end('["hi"]');
    return JSON.parse(await text(stream).finally(() => session.destroy()));
  },
};

/** The callers whose echo comes back. */
async function answered(port, tls) {
  const echoes = await Promise.all(Object.values(CALLERS).map((call) => call(port, tls).catch(() => undefined)));
  return Object.keys(CALLERS).filter((_, index) => echoes[index] === "hi");
}

const ALL = Object.keys(CALLERS);

test("one port tells the protocols apart when their first bytes arrive one at a time", async () => {
  const { port } = await serve();
  const relay = createServer(async (inbound) => {
    const outbound = connect(port, "127.0.0.1").setNoDelay(true);
    for (const socket of [inbound, outbound]) socket.on("error", () => {});
    outbound.pipe(inbound);
    let sent = 0;
    inbound.on("close", () => outbound.destroy());
    inbound.on("data", async (chunk) => {
      inbound.pause();
      const slow = chunk.subarray(0, Math.max(0, 30 - sent));
      for (const byte of slow) await sleep(2, outbound.write(Buffer.of(byte)));
      sent += chunk.length;
      outbound.write(chunk.subarray(slow.length));
      inbound.resume();
    });
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void relay.close());
  expect(await answered(relay.address().port)).toEqual(ALL);
});

test.each([
  [["dubbo"], ["dubbo"]],
  [["tri"], ["tri"]],
  [["http"], ["http1", "http2"]],
])("server.protocols %j answers %j alone", async (protocols, callers) => {
  expect(await answered((await serve({}, { server: { protocols } })).port)).toEqual(callers);
});

test("connections past limits.connections are closed, with a warning", async () => {
  const logger = recorder();
  const { port } = await serve({}, { limits: { connections: 1 }, logger });
  expect(await CALLERS.dubbo(port)).toBe("hi");
  expect(await answered(port)).toEqual([]);
  expect(logger.lines.at(-1).message).toBe("refused a connection: limits.connections is 1");
});

describe("TLS", () => {
  let certificates: Certificates;
  beforeAll(async () => {
    certificates = await makeCertificates();
  });
  afterAll(() => certificates.remove());
  const pair = ({ cert, key }) => ({ cert, key });

  test("covers every protocol, verifies the server, and leaves no way in without it", async () => {
    const { port } = await serve({}, { server: { tls: pair(certificates.server) } });
    expect(await answered(port, { ca: certificates.ca.cert })).toEqual(ALL);
    expect(await answered(port, {})).toEqual([]);
    expect(await answered(port, undefined)).toEqual([]);
    await expect(CALLERS.dubbo(port, true)).rejects.toThrow("certificate");
  });

  test("with a ca, the server asks for the client's certificate", async () => {
    const ca = certificates.ca.cert;
    const { port } = await serve({}, { server: { tls: { ...pair(certificates.server), ca } } });
    expect(await answered(port, { ca, ...pair(certificates.client) })).toEqual(ALL);
    expect(await answered(port, { ca })).toEqual([]);
  });

  test("a server without it says why it refuses a client with it", async () => {
    const logger = recorder();
    await expect(CALLERS.dubbo((await serve({}, { logger })).port, true)).rejects.toThrow("cannot connect");
    expect(logger.lines[0].cause).toBe("it speaks TLS, but server.tls is not set");
  });
});
