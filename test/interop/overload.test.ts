import { constants } from "node:http2";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { gate, testApp } from "../app/fixture.js";
import { Work, worker } from "../chaos/work.js";
import { type Peer, startPeer } from "../harness/index.js";
import { GRPC, rawServer } from "../triple/raw-http2.js";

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
async function callBoth(protocol: string) {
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
  const outcomes = await java.call("call", `${full};${await provide(protocol, worker("spare"))}`, 6);
  expect(arrivals).toBeGreaterThan(3);
  return outcomes;
}

test("over dubbo, Java takes a refused call elsewhere", async () => {
  expect(await callBoth("dubbo")).toEqual(Array.from({ length: 6 }, (_, id) => `spare ${id} `));
});

describe("over Triple, Java does not fail over", () => {
  const status = (code: number) => (stream) =>
    stream.respond({ ":status": 200, ...GRPC, "grpc-status": code, "grpc-retry-pushback-ms": 0 }, { endStream: true });
  const ANSWERS = {
    ...Object.fromEntries(Array.from({ length: 16 }, (_, index) => [`status ${index + 1}`, status(index + 1)])),
    "HTTP 503": (stream) => stream.respond({ ":status": 503 }, { endStream: true }),
    REFUSED_STREAM: (stream) => stream.close(constants.NGHTTP2_REFUSED_STREAM),
    "a closed connection": (stream) => stream.session.destroy(),
  };

  const ONE_FAILURE = [expect.stringContaining("StatusRpcException"), expect.stringMatching(/^spare/)];

  async function callTwice(port: number) {
    const outcomes = await java.call("call", `tri://127.0.0.1:${port};${await provide("tri", worker("spare"))}`, 2);
    return outcomes.sort();
  }

  test("on our refusal, which it reports", async () => {
    expect(await callBoth("tri")).toContainEqual(expect.stringMatching(/RESOURCE_EXHAUSTED.*concurrentCalls/));
  });

  test.each(Object.keys(ANSWERS))("on %s", async (name) => {
    expect(await callTwice((await rawServer(ANSWERS[name])).port)).toEqual(ONE_FAILURE);
  });

  test("on a Java provider whose pool is exhausted", async () => {
    expect(await callTwice(await java.call("provideExhausted"))).toEqual(ONE_FAILURE);
  });
});
