import { RpcError } from "@dubbo-ts/runtime";
import { genericService } from "@dubbo-ts/runtime/generic";
import { describe, expect, test } from "vitest";
import { Echo, failureOf, serve, testApp } from "../app/fixture.js";
import { collect } from "../triple/probe.js";
import { brokenClient, counted, deploy, STREAM_WAYS, Till, WAYS } from "./fixture.js";

const thrower = (error: unknown) => () => {
  throw error;
};
const rejecting = (wrap) => (next) => ({ invoke: (call) => next.invoke(call).catch((e) => Promise.reject(wrap(e))) });
const afterwards = (act) => (next) => ({ invoke: async (call) => act(await next.invoke(call)) });

/** The options of the client that the handler calls. */
const INNER = {
  "as it is": {},
  "wrapped by a filter": { filters: [rejecting((cause) => new RpcError("unavailable", cause.message, { cause }))] },
  "replaced by a mock": { mock: "fail:throw" },
  "thrown by a fallback": { mock: "true", fallback: { echo: thrower(new RpcError("unavailable", "no stock")) } },
};

async function answering(error: RpcError) {
  const { port } = await serve({ echo: thrower(error) });
  return testApp().consume(Echo, { url: `tri://127.0.0.1:${port}` });
}

describe.each(WAYS)("%s, a handler runs once", (way) => {
  test.each(Object.keys(INNER))("when its own call's failure escapes %s", async (name) => {
    const { client } = await brokenClient(INNER[name]);
    const charge = counted(() => client.echo("x"));
    const { till, complaints } = await deploy(way, { charge });
    expect((await failureOf(till.charge("x"))).retryable).toBeFalsy();
    expect(charge.runs).toBe(1);
    expect(complaints()).toMatchObject([{ message: "test.Till.charge threw", err: { code: "unavailable" } }]);
  });

  test.each(["deadline_exceeded", "resource_exhausted", "unavailable"] as const)("on an inner %s", async (code) => {
    const inner = await answering(new RpcError(code, "inner", { retryable: false }));
    const charge = counted(() => inner.echo("x"));
    await failureOf((await deploy(way, { charge })).till.charge("x"));
    expect(charge.runs).toBe(1);
  });

  test.each(["unavailable", "resource_exhausted"] as const)("when it throws a final %s", async (code) => {
    const charge = counted(thrower(new RpcError(code, "final", { retryable: false })));
    await failureOf((await deploy(way, { charge })).till.charge("x"));
    expect(charge.runs).toBe(1);
  });

  test("when it throws its own deadline_exceeded", async () => {
    const charge = counted(thrower(new RpcError("deadline_exceeded", "the bank is slow")));
    await failureOf((await deploy(way, { charge })).till.charge("x"));
    expect(charge.runs).toBe(1);
  });

  test("when a filter fails after it", async () => {
    const { client } = await brokenClient();
    const rethrow = ({ exception }) => Promise.reject(exception);
    for (const [handler, act] of [
      [() => "paid", () => client.echo("audit")],
      [() => "paid", thrower(new TypeError("a filter's bug"))],
      [() => client.echo("x"), rethrow],
      [thrower(new TypeError("a handler's bug")), rethrow],
    ]) {
      const charge = counted(handler);
      const { till, complaints } = await deploy(way, { charge }, {}, [afterwards(act)]);
      await failureOf(till.charge("x"));
      expect([charge.runs, complaints().length]).toEqual([1, 1]);
    }
  });
});

test.each(["dubbo", "tri", "in process"])("%s, generic calls in and out run a handler once", async (way) => {
  const { client } = await brokenClient({}, genericService("test.Echo"));
  const charge = counted(() => client.$invoke("echo", null, ["x"]));
  const { consume } = await deploy(way, { charge });
  await failureOf(consume(genericService("test.Till")).$invoke("charge", null, ["x"]));
  expect(charge.runs).toBe(1);
});

test.each(STREAM_WAYS)("%s, a stream's handler runs once when an inner call or stream fails", async (way) => {
  const { client } = await brokenClient({}, Till);
  const refusing = await deploy("tri", {
    follow: thrower(new RpcError("resource_exhausted", "full", { retryable: true })),
  });
  for (const handler of [
    () => client.follow("x"),
    () => refusing.till.follow("x"),
    async () => [await client.charge("x")],
    async function* () {
      yield await client.charge("x");
    },
  ]) {
    const follow = counted(handler);
    const { till, complaints } = await deploy(way, { follow });
    expect(await failureOf(collect(till.follow("x")))).toMatchObject({ code: "unknown", retryable: false });
    expect([follow.runs, complaints().length]).toEqual([1, 1]);
  }
});

test.each(STREAM_WAYS)("%s, a stream's handler runs once when it throws its own deadline_exceeded", async (way) => {
  const follow = counted(async function* () {
    yield await Promise.reject(new RpcError("deadline_exceeded", "the bank is slow"));
  });
  const { till } = await deploy(way, { follow });
  expect([(await failureOf(collect(till.follow("x")))).code, follow.runs]).toEqual(["deadline_exceeded", 1]);
});

describe.each(["tri", "rest"])("%s", (way) => {
  test("a handler's own `unavailable` asks for a retry, also after a call in process has thrown it", async () => {
    const charge = counted(thrower(new RpcError("unavailable", "busy")));
    const { till, consume } = await deploy("in process", { charge });
    await failureOf(till.charge("x"));
    charge.runs = 0;
    await failureOf((await deploy(way, { charge })).till.charge("x"));
    expect(charge.runs).toBe(3);
    expect((await failureOf(consume(Till).charge("x"))).code).toBe("unavailable");
  });

  test("an inner provider's answer keeps its code and message", async () => {
    const inner = await answering(new RpcError("not_found", "no such card"));
    const { till, complaints } = await deploy(way, { charge: () => inner.echo("x") });
    const error = await failureOf(till.charge("x"));
    expect([error.code, error.message]).toEqual(["not_found", expect.stringContaining("no such card")]);
    expect(complaints()).toEqual([]);
  });
});

describe("a plain HTTP caller", () => {
  async function ask(wrap, http = {}, method = "charge") {
    const { client, address } = await brokenClient();
    const charge = () => client.echo("x").catch((error) => Promise.reject(wrap(error)));
    async function* follow() {
      yield "first";
      yield await charge();
    }
    const provider = await deploy("rest", { charge, follow }, { http });
    const reply = await fetch(`${provider.http}/${method}?card=x`);
    const body = await reply.text();
    expect(provider.complaints().map(({ err }) => err.message)).toEqual([expect.stringContaining(address)]);
    return { status: reply.status, body, leaks: body.includes(address) };
  }
  const same = (error) => error;

  test("is told of no inner address, which the log gets once", async () => {
    expect((await ask(same)).body).toBe('{"message":"Internal Server Error","status":"500"}');
    expect(await ask(same, {}, "follow")).toMatchObject({ status: 200, leaks: false });
    expect(await ask(same, { mapError: () => ({ status: 502 }) })).toMatchObject({ status: 502, leaks: false });
    expect(await ask((cause) => new RpcError("unavailable", cause.stack))).toMatchObject({ status: 503, leaks: false });
  });

  test("unless `verbose` is on", async () => {
    expect(await ask(same, { verbose: true })).toMatchObject({ status: 500, leaks: true });
  });
});
