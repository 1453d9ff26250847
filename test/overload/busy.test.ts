/** Handlers here take their time by moving the clock, so the provider is busy whatever the machine. */
import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { Echo, serve, testApp } from "../app/fixture.js";
import { decode, echoRequest, encode, frame, rawConsumer } from "../dubbo/raw.js";
import { eventually } from "../harness/index.js";

const MINUTE_MS = 60_000;

/** Each call takes as many minutes as its text has lines. */
async function serveSlowly(options = {}, observe = (_context) => {}) {
  const realNow = performance.now.bind(performance);
  const ran: string[] = [];
  let minutes = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => realNow() + minutes * MINUTE_MS);
  onTestFinished(() => clock.mockRestore());
  const echo = (text: string, context) => {
    if (text === "") return text;
    observe(context);
    ran.push(text);
    minutes += text.split("\n").length;
    return text;
  };
  return { ran, ...(await serve({ echo }, options)) };
}

const within = (minutes: number) => ({ _TO: String(minutes * MINUTE_MS) });

test.each(["dubbo", "tri", "rest"])(
  "over %s, calls that queue past limits.queueDelayMs are refused",
  async (scheme) => {
    const limits = { queueDelayMs: 2.5 * MINUTE_MS };
    const { ran, port } = await serveSlowly({ limits, http: { idleTimeoutMs: 1e9, transferTimeoutMs: 1e9 } });
    const client = testApp().consume(Echo, { url: `${scheme}://127.0.0.1:${port}`, retries: 0, timeoutMs: 1e9 });
    await client.echo("");
    // Over HTTP/1.1 each of these opens a connection of its own.
    const outcomes = await Promise.allSettled(Array.from({ length: 12 }, (_, id) => client.echo(String(id))));
    const refusals = outcomes.filter(({ status }) => status === "rejected").map(({ reason }) => reason);
    expect(refusals.length).toBeGreaterThan(0);
    expect(ran).toHaveLength(12 - refusals.length);
    for (const refusal of refusals) {
      expect(refusal).toMatchObject({ code: "resource_exhausted", retryable: true });
      expect(refusal.message).toContain("limits.queueDelayMs");
    }
    expect(await client.echo("later")).toBe("later");
  },
);

test("by default a call is refused only past its own timeout, and a one-way call never", async () => {
  const { ran, port } = await serveSlowly();
  const peer = await rawConsumer(port);
  const requests = [
    echoRequest("first", { attachments: within(1.5) }),
    echoRequest("second", { attachments: within(1.5) }),
    echoRequest("third", { attachments: within(1.5) }),
    echoRequest("late", { attachments: within(1.5), id: 7n }),
    echoRequest("one-way", { attachments: within(1.5), flags: 0x82 }),
    echoRequest("patient", { attachments: within(10) }),
    echoRequest("untimed"),
  ];
  peer.socket.write(Buffer.concat(requests));
  const replies = [];
  while (replies.length < 6) replies.push(await peer.next());
  expect(ran).toEqual(["first", "second", "third", "one-way", "patient", "untimed"]);
  expect(replies.filter(({ status }) => status !== 20)).toMatchObject([{ id: 7n, status: 100 }]);
});

test("during overload, a dubbo call is refused undecoded, by the timeouts that its own method has had", async () => {
  const { port } = await serveSlowly();
  const peer = await rawConsumer(port);
  const call = echoRequest("call", { attachments: within(0.5) });
  const request = (method, ...rest) =>
    frame({ flags: 0xc2, id: 7n, body: encode("2.0.2", "test.Echo", "0.0.0", method, "Ljava/lang/String;", ...rest) });
  const lastReplyTo = async (...requests) => {
    peer.socket.write(Buffer.concat(requests));
    const replies = [];
    for (const _ of requests) replies.push(await peer.next());
    return decode((replies.find(({ id }) => id === 7n) ?? replies.at(-1)).body)[0];
  };
  const malformed = request("echo");
  expect(await lastReplyTo(call, call, malformed)).toContain("the message ends");
  expect(await lastReplyTo(call, echoRequest("\n".repeat(10), { attachments: within(0.5) }), call)).toContain(
    "too busy",
  );
  expect(await lastReplyTo(call, call, call)).toContain("too busy");
  expect(await lastReplyTo(call, malformed)).toContain("too busy");
  const NULL_VALUE = 2;
  expect(await lastReplyTo(call, request("tell", "patient", within(100)))).toBe(NULL_VALUE);
  expect(await lastReplyTo(call, malformed)).toContain("too busy");
});

test.each(["dubbo", "rest"])("over %s, the wait in the queue counts towards a call's deadline", async (scheme) => {
  const leftMs = [];
  const http = { idleTimeoutMs: 1e9, transferTimeoutMs: 1e9 };
  const { port } = await serveSlowly({ http }, ({ deadline }) => leftMs.push(deadline - Date.now()));
  const client = testApp().consume(Echo, { url: `${scheme}://127.0.0.1:${port}`, timeoutMs: 100 * MINUTE_MS });
  await client.echo("");
  await Promise.all(Array.from({ length: 12 }, () => client.echo("call")));
  expect(Math.min(...leftMs)).toBeLessThanOrEqual(99 * MINUTE_MS);
});

test("a queued call does not run in the async context of the request that began the queue", async () => {
  const storage = new AsyncLocalStorage();
  const seen = [];
  const { app, port } = await serveSlowly({ http: { transferTimeoutMs: 1e9 } }, ({ peer }) => {
    seen.push(`${peer.protocol} ${storage.getStore()}`);
    // It arrives while the other requests wait.
    if (seen.length === 1) dubbo.socket.write(echoRequest("call"));
  });
  const dubbo = await rawConsumer(port);
  dubbo.socket.write(echoRequest(""));
  await dubbo.next();
  const host = createServer((request, response) => storage.run("ann", app.httpHandler, request, response));
  onTestFinished(() => void host.close().closeAllConnections());
  await once(host.listen(0, "127.0.0.1"), "listening");
  const get = (text) => `GET /test.Echo/echo?text=${text} HTTP/1.1\r\nhost: shop\r\n\r\n`;
  const socket = connect(host.address().port, "127.0.0.1").on("error", () => {});
  socket.write(get(""));
  await once(socket, "data");
  socket.write(get("call").repeat(20));
  await dubbo.next();
  expect(new Set(seen)).toEqual(new Set(["http ann", "dubbo undefined"]));
});

test("stop() waits for the calls that have queued", async () => {
  const { app, ran, port } = await serveSlowly({ drainTimeoutMs: 20_000 });
  const { socket } = await rawConsumer(port);
  socket.end(Buffer.concat(Array(500).fill(echoRequest("one-way", { flags: 0x82 }))));
  await eventually(() => ran.length > 0);
  await app.stop();
  expect(ran).toHaveLength(500);
});
