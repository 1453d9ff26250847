import { expect, test } from "vitest";
import type { Invocation } from "../core/invoker.js";
import { down, failing, provider, scriptedCluster } from "./testing/scripted.js";

const IN_ORDER = { loadbalance: "roundrobin" };
const requestsOf = ({ args }: Invocation) => (args[0] as AsyncIterable<string>)[Symbol.asyncIterator]();
const echo = ({ args }: Invocation) => args[0];

async function* lines() {
  yield* ["one", "two"];
}

async function collect(stream: unknown) {
  const items = [];
  for await (const item of stream as AsyncIterable<unknown>) items.push(item);
  return items;
}

test.each(["failover", "forking", "broadcast", "failsafe"])(
  "under %s a stream fails over until it starts",
  async (cluster) => {
    const providers = [provider("a", {}, down), provider("b", {}, lines), provider("c", {}, lines)];
    expect(await collect(await scriptedCluster(providers, { ...IN_ORDER, cluster }).call("watch"))).toEqual([
      "one",
      "two",
    ]);
    expect(providers.flatMap(({ calls }) => calls)).toHaveLength(2);
  },
);

test("a started stream is not retried, and its failure names the call", async () => {
  const only = provider("a", {}, async function* () {
    yield "one";
    down();
  });
  const stream = await scriptedCluster([only]).call("watch");
  await expect(collect(stream)).rejects.toThrow("com.acme.Shop.watch failed at a:1: connection lost");
  expect(only.calls).toHaveLength(1);
});

test("a reader that leaves closes the provider's stream, even before reading", async () => {
  const source = lines();
  const stream = await scriptedCluster([provider("a", {}, () => source)]).call("watch");
  await (stream as AsyncIterator<string>).return?.();
  expect(await source.next()).toEqual({ done: true, value: undefined });
});

test("a call whose requests were read is not retried", async () => {
  const reader = provider("a", {}, (invocation) => requestsOf(invocation).next().then(down));
  const { call } = scriptedCluster([reader, provider("b", {}, echo)], IN_ORDER);
  await expect(call("chat", [lines()])).rejects.toThrow("chat failed at a:1: connection lost");
});

test("an attempt that read nothing can neither close the requests nor take one later", async () => {
  let stale: AsyncIterator<string> | undefined;
  const closer = provider("a", {}, async (invocation) => {
    stale = requestsOf(invocation);
    await stale.return?.();
    down();
  });
  const stream = await scriptedCluster([closer, provider("b", {}, echo)], IN_ORDER).call("chat", [lines()]);
  await expect(stale?.next()).rejects.toMatchObject({ code: "canceled" });
  expect(await collect(stream)).toEqual(["one", "two"]);
});

const opensThen = (fail: () => unknown) => () => ({ [Symbol.asyncIterator]: () => ({ next: async () => fail() }) });
const draining = opensThen(failing("unavailable", "draining", { undelivered: true }));
const overloaded = opensThen(failing("resource_exhausted", "busy", { retryable: true }));

test("a stream that is refused at its first read goes elsewhere, within the call's retries", async () => {
  const providers = [provider("a", {}, draining), provider("b", {}, overloaded), provider("c", {}, lines)];
  const watch = async (retries: number) =>
    collect(await scriptedCluster(providers, { ...IN_ORDER, retries }).call("watch"));
  expect(await watch(1)).toEqual(["one", "two"]);
  await expect(watch(0)).rejects.toHaveProperty(
    "message",
    "com.acme.Shop.watch failed at a:1, b:1 after 2 attempts: busy",
  );
});

test("a stream that may have reached its implementation is not sent again", async () => {
  const { call } = scriptedCluster([provider("a", {}, opensThen(down)), provider("b", {}, lines)], IN_ORDER);
  await expect(collect(await call("watch"))).rejects.toThrow("failed at a:1: connection lost");
});
