import { RpcError } from "@dubbo-ts/runtime";
import { accessLog, concurrencyLimit, propagation, rateLimit } from "@dubbo-ts/runtime/filters";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Echo, echoing, failureOf, gate, Refusal, serve, testApp } from "../app/fixture.js";
import { Feed } from "./feed.js";

/** Calls are made in process. */
function local(service, implementation, filters, options = {}) {
  const app = testApp(options);
  app.provide(service, implementation, { filters });
  return app.consume(service);
}

async function serveFeed(app, follow, options = {}) {
  app.provide(Feed, { follow }, options);
  await app.start();
  return testApp().consume(Feed, { url: `tri://127.0.0.1:${app.address.port}`, retries: 0 });
}

const SERVER = { server: { host: "127.0.0.1", port: 0 } };

afterEach(() => vi.useRealTimers());

describe("a user's filters", () => {
  test("run first to last, the app's outside the service's, and learn their site", async () => {
    const trace = [];
    const tracing =
      (name) =>
      (next, { side, key, application }) => ({
        invoke(invocation) {
          trace.push(`${name} ${side} ${key.name} ${application}`);
          return next.invoke(invocation);
        },
      });
    await local(Echo, echoing, [tracing("c"), tracing("d")], {
      consumer: { filters: [tracing("a")] },
      provider: { filters: [tracing("b")] },
    }).echo("hi");
    expect(trace).toEqual(["a consumer", "b provider", "c provider", "d provider"].map((at) => `${at} test.Echo test`));
  });

  test.each([
    [() => JSON.parse("{"), "JSON"],
    [async () => {}, "must resolve with"],
  ])("that misbehave fail the call as internal", async (invoke, message) => {
    const failure = await failureOf(local(Echo, echoing, [() => ({ invoke })]).echo("hi"));
    expect(failure).toMatchObject({ code: "internal", message: expect.stringContaining(message) });
    expect(() => local(Echo, echoing, [() => invoke])).toThrow("must return an object with an invoke method");
  });
});

describe("limits", () => {
  test("concurrency: calls beyond it are refused at once, and a failed call frees its place", async () => {
    const { opened, open } = gate();
    const echo = vi.fn(() => opened.then(() => Promise.reject(new Refusal("no"))));
    const client = local(Echo, { ...echoing, echo }, [concurrencyLimit({ max: 2, methods: ["echo"] })]);
    const held = [failureOf(client.echo("1")), failureOf(client.echo("2"))];
    await vi.waitUntil(() => echo.mock.calls.length === 2, 20_000);
    expect(await failureOf(client.echo("3"))).toMatchObject({ code: "resource_exhausted", retryable: true });
    await client.tell("another method");
    open();
    await Promise.all(held);
    await expect(client.echo("4")).rejects.toBeInstanceOf(Refusal);
  });

  test("concurrency: a stream holds its place until its reader leaves", async () => {
    const follow = async function* (topic) {
      yield topic;
      await gate().opened;
    };
    const feed = await serveFeed(testApp(SERVER), follow, { filters: [concurrencyLimit({ max: 1 })] });
    const first = feed.follow("a");
    await first.next();
    await expect(feed.follow("b").next()).rejects.toThrow("limit of 1 calls in flight");
    await first.return();
    await vi.waitFor(() => feed.follow("c").next(), 20_000);
  });

  test("rate: a burst passes, then one call for each share of the interval", async () => {
    vi.useFakeTimers({ toFake: ["performance"] });
    const client = local(Echo, echoing, [rateLimit({ calls: 3, intervalMs: 3000 })]);
    const passed = async () =>
      (await Promise.allSettled(Array.from({ length: 5 }, () => client.echo("")))).filter(({ reason }) => !reason)
        .length;
    const counts = [];
    for (const ms of [0, 900, 200, 60_000]) {
      vi.advanceTimersByTime(ms);
      counts.push(await passed());
    }
    expect(counts).toEqual([3, 0, 1, 3]);
  });

  test.each(["dubbo", "tri"])("over %s a refused call goes to another provider", async (protocol) => {
    const limited = await serve(
      { echo: () => "limited" },
      {},
      { filters: [rateLimit({ calls: 1, intervalMs: 3_600_000 })] },
    );
    const url = [limited, await serve({ echo: () => "free" })].map(({ port }) => `${protocol}://127.0.0.1:${port}`);
    const client = testApp().consume(Echo, { url, loadbalance: "roundrobin" });
    const answers = await Promise.all(Array.from({ length: 6 }, () => client.echo("")));
    expect(answers.sort()).toEqual(["free", "free", "free", "free", "free", "limited"]);
  });

  test("a wrong number is refused", () => {
    expect(() => concurrencyLimit({ max: 0 })).toThrow("concurrencyLimit: max: expected a whole number from 1");
    expect(() => rateLimit({ calls: Number.NaN })).toThrow("rateLimit: calls");
  });
});

describe("the access log", () => {
  test("has one entry for each call, with its outcome and none of its content", async () => {
    const entries = [];
    const handlers = {
      tell: (text) => Promise.reject(text ? new Refusal(text) : new RpcError("not_found", "private")),
    };
    const { url } = await serve(handlers, {}, { version: "2", filters: [accessLog((entry) => entries.push(entry))] });
    const client = testApp().consume(Echo, { url, version: "2" });
    await client.echo("private", { attachments: { authorization: "private" } });
    await failureOf(client.tell("private"));
    await failureOf(client.tell(""));
    expect(entries.map(({ outcome }) => outcome)).toEqual(["ok", "Refusal", "not_found"]);
    expect(entries[0]).toMatchObject({ service: "test.Echo:2", method: "echo", protocol: "dubbo", side: "provider" });
    expect(entries[0].peer).toMatch(/^127.0.0.1:\d+$/);
    expect(JSON.stringify(entries)).not.toContain("private");
  });

  test("reports a stream when it ends, and a broken writer fails no call", async () => {
    const write = vi.fn(() => JSON.parse("{"));
    const stream = local(
      Feed,
      {
        follow: async function* (topic) {
          yield topic;
        },
      },
      [accessLog(write)],
    ).follow("a");
    await stream.next();
    expect(write).not.toHaveBeenCalled();
    expect(await stream.next()).toHaveProperty("done", true);
    expect(write).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ outcome: "ok" }));
  });
});

describe("propagation", () => {
  const report = (_text, { attachments, deadline }) =>
    JSON.stringify({ ...attachments, leftMs: deadline - Date.now() });

  async function middle(options, timeoutMs = 600_000) {
    const filters = [propagation(options)];
    const app = testApp({ ...SERVER, consumer: { filters, timeoutMs }, provider: { filters } });
    return { app, back: app.consume(Echo, { url: (await serve({ echo: report })).url }) };
  }

  async function relay({ app }, echo, protocol = "dubbo") {
    app.provide(Echo, { ...echoing, echo });
    await app.start();
    return testApp().consume(Echo, { url: `${protocol}://127.0.0.1:${app.address.port}` });
  }

  test.each(["dubbo", "tri"])(
    "over %s each request's tag, chosen attachments and deadline follow it",
    async (protocol) => {
      const hop = await middle({ attachments: ["tenantId"] });
      const front = await relay(hop, (text) => new Promise(setImmediate).then(() => hop.back.echo(text)), protocol);
      const ask = async (tag) =>
        JSON.parse(
          await front.echo("", { timeoutMs: 30_000, attachments: { "dubbo.tag": tag, tenantId: tag, other: "x" } }),
        );
      const [gray, blue] = await Promise.all([ask("gray"), ask("blue")]);
      expect([gray["dubbo.tag"], gray.tenantId, gray.other, blue.tenantId]).toEqual([
        "gray",
        "gray",
        undefined,
        "blue",
      ]);
      expect(gray.leftMs).toBeLessThanOrEqual(30_000);
    },
  );

  test("a shorter timeout and a call's own attachment stand", async () => {
    const hop = await middle({}, 20_000);
    const front = await relay(hop, (text) => hop.back.echo(text, { attachments: { "dubbo.tag": "own" } }));
    const seen = JSON.parse(await front.echo("", { timeoutMs: 500_000, attachments: { "dubbo.tag": "gray" } }));
    expect(seen["dubbo.tag"]).toBe("own");
    expect(seen.leftMs).toBeLessThanOrEqual(20_000);
  });

  test("work that goes on after the answer inherits nothing", async () => {
    const hop = await middle({});
    const { opened, open } = gate();
    let later: Promise<string>;
    const front = await relay(hop, () => {
      later = opened.then(() => hop.back.echo(""));
      return "";
    });
    await front.echo("", { attachments: { "dubbo.tag": "gray" } });
    open();
    expect(await later).not.toContain("gray");
  });

  test("it reaches the calls that a stream's generator makes", async () => {
    const { app, back } = await middle({});
    const feed = await serveFeed(app, async function* () {
      yield "first";
      yield await back.echo("");
    });
    const items = [];
    for await (const item of feed.follow("", { attachments: { "dubbo.tag": "gray" } })) items.push(item);
    expect(items[1]).toContain('"dubbo.tag":"gray"');
  });
});
