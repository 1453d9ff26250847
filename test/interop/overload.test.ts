import { RpcError } from "@dubbo-ts/runtime";
import { afterAll, beforeAll, expect, test } from "vitest";
import { gate, testApp } from "../app/fixture.js";
import { Work, worker } from "../chaos/work.js";
import { type Peer, startPeer } from "../harness/index.js";

let java: Peer;

beforeAll(async () => {
  java = await startPeer({ suite: "chaos", main: "chaos.ConsumerPeer" });
});
afterAll(() => java?.stop());

async function provide(protocol: string, implementation, filters = []) {
  const app = testApp({ server: { host: "127.0.0.1", port: 0 }, limits: { concurrentCalls: 1 } });
  app.provide(Work, implementation, { filters });
  await app.start();
  return `${protocol}://127.0.0.1:${app.address.port}`;
}

/** Has Java make six calls, in turn to a provider that is at its limit and to one that is not. */
async function callBoth(protocol: string, javaFilter: string | null) {
  const occupied = gate();
  const run = () => {
    occupied.open();
    return gate().opened;
  };
  let arrivals = 0;
  const counting = (next) => ({
    invoke(invocation) {
      arrivals++;
      return next.invoke(invocation);
    },
  });
  const full = await provide(protocol, { run }, [counting]);
  const occupant = testApp().consume(Work, { url: full, timeoutMs: 600_000 });
  occupant.run("occupant", 0, "").catch(() => {});
  await occupied.opened;
  const outcomes = await java.call("call", `${full};${await provide(protocol, worker("spare"))}`, javaFilter, 6);
  expect(arrivals).toBeGreaterThan(3);
  return outcomes;
}

const ALL_SERVED = Array.from({ length: 6 }, (_, id) => `spare ${id} `);

test("over dubbo, Java takes a refused call elsewhere", async () => {
  expect(await callBoth("dubbo", null)).toEqual(ALL_SERVED);
});

test("over Triple, Java does so with a filter", async () => {
  expect(await callBoth("tri", "retry-refusals")).toEqual(ALL_SERVED);
});

test("without it, Java reports the refusal, and would not retry `unavailable` either", async () => {
  expect(await callBoth("tri", null)).toContainEqual(expect.stringMatching(/RESOURCE_EXHAUSTED.*concurrentCalls/));
  const away = await provide("tri", { run: () => Promise.reject(new RpcError("unavailable", "try another")) });
  const outcomes = await java.call("call", `${away};${await provide("tri", worker("spare"))}`, null, 2);
  expect(outcomes).toContainEqual(expect.stringContaining("UNAVAILABLE"));
});
