/** Handlers here take their time by moving the clock, so the provider is busy whatever the machine. */
import { expect, onTestFinished, test, vi } from "vitest";
import { Echo, serve, testApp } from "../app/fixture.js";
import { decode, echoRequest, encode, frame, rawConsumer } from "../dubbo/raw.js";
import { eventually } from "../harness/index.js";

const MINUTE_MS = 60_000;

/** Each call takes as many minutes as its text has lines. */
async function serveSlowly(options = {}) {
  const realNow = performance.now.bind(performance);
  const ran: string[] = [];
  let minutes = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => realNow() + minutes * MINUTE_MS);
  onTestFinished(() => clock.mockRestore());
  const echo = (text: string) => {
    if (text === "") return text;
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

test("during overload, a dubbo call is refused without being decoded", async () => {
  const { port } = await serveSlowly();
  const peer = await rawConsumer(port);
  const call = echoRequest("call", { attachments: within(0.5) });
  const malformed = frame({ flags: 0xc2, body: encode("not a request") });
  const lastReplyTo = async (...requests) => {
    peer.socket.write(Buffer.concat(requests));
    for (const _ of requests.slice(1)) await peer.next();
    return decode((await peer.next()).body)[0];
  };
  expect(await lastReplyTo(call, call, malformed)).toContain("the message ends");
  expect(await lastReplyTo(call, echoRequest("\n".repeat(10), { attachments: within(0.5) }), call)).toContain(
    "too busy",
  );
  expect(await lastReplyTo(call, call, call)).toContain("too busy");
  expect(await lastReplyTo(call, malformed)).toContain("too busy");
});

test("stop() waits for the calls that have queued", async () => {
  const { app, ran, port } = await serveSlowly({ drainTimeoutMs: 20_000 });
  const { socket } = await rawConsumer(port);
  socket.end(Buffer.concat(Array(500).fill(echoRequest("one-way", { flags: 0x82 }))));
  await eventually(() => ran.length > 0);
  await app.stop();
  expect(ran).toHaveLength(500);
});
