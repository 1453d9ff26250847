import { accessKeyAuth, basicAuth, propagation } from "@dubbo-ts/runtime/filters";
import { describe, expect, test } from "vitest";
import { Echo, echoing, failureOf, gate, recorder, serve, testApp } from "../app/fixture.js";

const PROTOCOLS = ["dubbo", "tri", "rest"];
const CREDENTIALS = ["token", "authorization", "Authorization", "ak", "signature", "timestamp", "consumer"];

/** Each scheme gives the options of a provider, and of its consumers. */
const SCHEMES = {
  token: (token) => [{ token }, { parameters: { token } }],
  basic: (password) => Array(2).fill({ filters: [basicAuth({ username: "ann", password })] }),
  "access key": (secretAccessKey) =>
    Array(2).fill({ filters: [accessKeyAuth({ accessKeyId: "ann", secretAccessKey })] }),
};

const FORWARDS = {
  context: (context) => context,
  "a copy of the context": (context) => ({ ...context, retries: 0 }),
  "its attachments": ({ attachments }) => ({ attachments }),
  "a copy of its attachments": ({ attachments }) => ({ attachments: { ...attachments, more: "1" } }),
};

const consume = (protocol, { port }, options = {}) =>
  testApp().consume(Echo, { url: `${protocol}://127.0.0.1:${port}`, ...options });

/** A filter that keeps the attachments of each call, as they came off the wire. */
const watching = (seen) => (next) => ({
  invoke(invocation) {
    seen.push(invocation.attachments);
    return next.invoke(invocation);
  },
});

/** A calls B, which calls C. `call` gives the attachments that C got. */
async function chain(first, second, [guardB, keyB], [guardC, keyC] = [{}, {}]) {
  const seen = [];
  const c = consume(second, await serve({}, { provider: { filters: [watching(seen)] } }, guardC), keyC);
  const b = await serve({ echo: (way, context) => c.echo(way, FORWARDS[way](context)) }, {}, guardB);
  const client = consume(first, b, keyB);
  return async (way, attachments = {}) => {
    expect(await client.echo(way, { attachments })).toBe(way);
    return seen.pop();
  };
}

describe.each(PROTOCOLS.flatMap((first) => PROTOCOLS.map((second) => [first, second])))("%s, then %s", (...hops) => {
  test.each(Object.keys(SCHEMES))("the %s of one hop stays there, however the handler forwards", async (scheme) => {
    const open = await chain(...hops, SCHEMES[scheme]("for-b"));
    const guarded = await chain(...hops, SCHEMES[scheme]("for-b"), SCHEMES[scheme]("for-c"));
    for (const way of Object.keys(FORWARDS)) {
      const got = await open(way, { tenant: "acme" });
      expect(got.tenant).toBe("acme");
      expect(CREDENTIALS.filter((key) => key in got)).toEqual([]);
      expect(await guarded(way, { tenant: "acme" })).toHaveProperty("tenant", "acme");
    }
  });

  test("an end user's bearer token travels on, and so does a timestamp of the application's", async () => {
    const attachments = { authorization: "Bearer end-user", timestamp: "12", signature: "mine" };
    const call = await chain(...hops, SCHEMES.token("for-b"));
    expect(await call("context", attachments)).toMatchObject(attachments);
  });

  test.each([
    ["token", { Token: "other" }],
    ["basic", { authorization: "Bearer end-user" }],
    ["basic", { AUTHORIZATION: "Bearer end-user" }],
    ["access key", { timestamp: "12", Signature: "mine" }],
  ])("the callee's %s outranks a forwarded %j", async (scheme, attachments) => {
    const call = await chain(...hops, [{}, {}], SCHEMES[scheme]("for-c"));
    expect(await call("context", { ...attachments, tenant: "acme" })).toHaveProperty("tenant", "acme");
  });
});

test("a call in process gets no credentials of the request, and neither do the consumer's filters", async () => {
  const seen = [];
  const app = testApp({ server: { host: "127.0.0.1", port: 0 } });
  const inner = app.consume(Echo, { group: "inner", filters: [watching(seen)] });
  app.provide(Echo, { ...echoing, echo: (_, { attachments }) => attachments.token ?? "none" }, { group: "inner" });
  app.provide(Echo, { ...echoing, echo: (text, context) => inner.echo(text, context) }, { token: "t" });
  await app.start();
  expect(await consume("dubbo", app.address, { parameters: { token: "t" } }).echo("")).toBe("none");
  expect(seen.map(({ token }) => token)).toEqual([undefined]);
});

test.each(PROTOCOLS)("over %s, a handler reads credentials by name, and a filter may copy them", async (protocol) => {
  const copying = (next) => ({ invoke: (call) => next.invoke({ ...call, attachments: { ...call.attachments } }) });
  const auth = basicAuth({ username: "ann", password: "pw" });
  const echo = (_, { attachments }) => `${attachments.authorization} ${JSON.stringify(attachments).includes("Basic")}`;
  const b = await serve({ echo }, {}, { filters: [copying, auth] });
  expect(await consume(protocol, b, { filters: [auth] }).echo("")).toBe(`Basic ${btoa("ann:pw")} false`);
});

test("propagation withholds the credentials of a hop, and says so once", async () => {
  const follow = propagation({ attachments: ["token", "tenant"] });
  const logger = recorder();
  const seen = [];
  const c = consume("dubbo", await serve({}, {}, { filters: [watching(seen)] }), { filters: [follow] });
  const b = await serve({ echo: (text) => c.echo(text) }, { logger }, { token: "for-b", filters: [follow] });
  const client = consume("dubbo", b, { parameters: { token: "for-b" } });
  for (const tenant of ["a", "b"]) await client.echo("", { attachments: { tenant } });
  expect(seen.map(({ token, tenant }) => [token, tenant])).toEqual([
    [undefined, "a"],
    [undefined, "b"],
  ]);
  expect(logger.lines.filter(({ level }) => level === "warn").map(({ message }) => message)).toEqual([
    "propagation does not pass on token: it is a credential for one hop",
  ]);
});

test.each(PROTOCOLS)("over %s, the lifetime hands on the deadline and no attachment", async (protocol) => {
  const report = (_, { attachments, deadline }) => JSON.stringify([attachments.tenant, deadline - Date.now()]);
  const c = consume(protocol, await serve({ echo: report }), { timeoutMs: 600_000 });
  const b = await serve({ echo: (text, { lifetime }) => c.echo(text, lifetime) });
  const answer = await consume(protocol, b).echo("", { timeoutMs: 30_000, attachments: { tenant: "acme" } });
  expect(JSON.parse(answer)).toEqual([null, expect.toSatisfy((leftMs) => leftMs > 0 && leftMs <= 30_100)]);
});

test("the lifetime hands on the signal", async () => {
  const [started, aborted] = [gate(), gate()];
  const hang = (_, { signal }) => {
    signal.addEventListener("abort", () => aborted.open(signal.reason.code));
    started.open();
    return aborted.opened;
  };
  const c = consume("tri", await serve({ echo: hang }));
  const b = await serve({ echo: (text, context) => c.echo(text, { ...context.lifetime, retries: 0 }) });
  const controller = new AbortController();
  const failure = failureOf(consume("tri", b).echo("", { signal: controller.signal }));
  await started.opened;
  controller.abort();
  expect(await aborted.opened).toBe("canceled");
  expect(await failure).toHaveProperty("code", "canceled");
});
