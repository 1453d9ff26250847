/** A peer that answers calls stays connected, whatever happens to its heartbeats. */
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Echo, failureOf, gate, serve, testApp } from "../app/fixture.js";
import { eventually } from "../harness/index.js";
import { dropHeartbeats, listen } from "./lossy-relay.js";
import { decode, echoReply, echoRequest, frame, peerOf, rawConsumer } from "./raw.js";

const isHeartbeat = ({ flags }) => flags === 0xe2;

/** A provider that drops so many heartbeats, and answers calls unless it is frozen. */
async function lossyProvider(dropped, frozen = false) {
  const methods = [];
  let heartbeats = 0;
  const { sockets, port } = await listen((socket) =>
    peerOf(socket, (request) => {
      if (!isHeartbeat(request)) {
        methods.push(decode(request.body)[3]);
        if (!frozen) socket.write(echoReply(request.id, "served"));
      } else if (++heartbeats > dropped) socket.write(frame({ ...request, flags: 0x22, status: 20 }));
    }),
  );
  return { sockets, methods, url: `dubbo://127.0.0.1:${port}` };
}

test.each([1, Number.POSITIVE_INFINITY])(
  "a provider that drops %d heartbeats is connected at once",
  async (dropped) => {
    const { url, sockets } = await lossyProvider(dropped);
    const app = testApp();
    const echo = app.consume(Echo, { url, retries: 0 });
    await app.start();
    expect(await echo.echo("")).toBe("served");
    expect(sockets).toHaveLength(1);
  },
);

test("an idle provider that answers only calls keeps its connection", async () => {
  const { url, sockets, methods } = await lossyProvider(Number.POSITIVE_INFINITY);
  await testApp({ heartbeatMs: 90 }).consume(Echo, { url }).echo("");
  await eventually(() => expect(methods.filter((name) => name === "$echo").length).toBeGreaterThan(4));
  expect(sockets).toHaveLength(1);
});

test("a frozen provider is sent none of the user's calls", async () => {
  const { url, methods } = await lossyProvider(Number.POSITIVE_INFINITY, true);
  const echo = testApp({ connectTimeoutMs: 700 }).consume(Echo, { url, retries: 0 });
  expect(await failureOf(echo.echo(""))).toMatchObject({ code: "unavailable", undelivered: true });
  expect(methods).not.toContain("echo");
});

test("a provider that has stopped reading for its own load does not take that for silence", async () => {
  const finish = gate();
  const { port } = await serve({ echo: () => finish.opened }, { heartbeatMs: 90, limits: { payloadBytes: 1000 } });
  const peer = await rawConsumer(port);
  peer.socket.write(Buffer.concat(Array.from({ length: 10 }, () => echoRequest("x".repeat(900)))));
  const next = () => Promise.race([peer.next(), peer.closed.then(() => "closed")]);
  for (let beat = 0; beat < 6; beat++) expect(await next()).toMatchObject({ flags: 0xe2 });
  finish.open("done");
  await eventually(async () => expect(decode((await next()).body)[1]).toBe("done"));
});

describe.each(["dubbo", "tri"])("over %s", (scheme) => {
  test("calls keep a connection on which both sides lose every heartbeat", async () => {
    const { port } = await serve({}, { heartbeatMs: 250 });
    // The provider loads a protocol at its first connection, which can outlast three such short heartbeats.
    const first = testApp();
    first.consume(Echo, { url: `${scheme}://127.0.0.1:${port}` });
    await first.start().finally(() => first.stop());
    const relay = await dropHeartbeats(scheme, port);
    const echo = testApp({ heartbeatMs: 250 }).consume(Echo, {
      url: `${scheme}://127.0.0.1:${relay.port}`,
      retries: 0,
    });
    for (let round = 0; round < 4; round++) {
      expect(await echo.echo("hi")).toBe("hi");
      for (const before = relay.lost(); relay.lost() === before; ) await sleep(5);
    }
    expect(relay.sockets).toHaveLength(1);
  });

  test("a stall of the consumer does not use up the connect timeout", async () => {
    const { port } = await serve();
    const relay = await listen((socket) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
      socket.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(socket);
    });
    const url = `${scheme}://127.0.0.1:${relay.port}`;
    expect(await testApp({ connectTimeoutMs: 1000 }).consume(Echo, { url, retries: 0 }).echo("hi")).toBe("hi");
  });
});

test.each([
  ["2.7.4 to 2.7.6", 7n, { timeout: "60000" }, false],
  ["2.7.6 that hands on a countdown", 7n, { timeout: "50", _TO: "60000" }, true],
  ["3.0", 7n, { timeout: 60_000 }, true],
  ["3.2", -0x1234_5678_9abcn, { timeout: "60000" }, true],
])("the timeout in a request as of Dubbo %s", async (_, id, timeout, counts) => {
  const { port } = await serve({ echo: (_text, { deadline }) => String(deadline !== undefined) });
  const peer = await rawConsumer(port);
  const attachments = { path: "test.Echo", "remote.application": "shop", interface: "test.Echo", ...timeout };
  peer.socket.write(echoRequest("", { id, attachments }));
  expect(decode((await peer.next()).body)[1]).toBe(String(counts));
});
