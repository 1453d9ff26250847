import { describe, expect, test } from "vitest";
import { failureOf, gate } from "../app/fixture.js";
import { eventually } from "../harness/eventually.js";
import { deploy, STREAM_WAYS } from "../once/fixture.js";
import { collect, forever } from "../triple/probe.js";

const first = (stream) => stream[Symbol.asyncIterator]().next();

async function* endless() {
  yield "open";
  await forever();
}

describe.each(STREAM_WAYS)("%s", (way) => {
  test("limits.concurrentCalls bounds streams, which leave the unary calls their own places", async () => {
    const held = gate();
    let runs = 0;
    async function* follow() {
      runs++;
      yield "open";
      await held.opened;
    }
    const { till } = await deploy(way, { follow, charge: () => "paid" }, { limits: { concurrentCalls: 2 } });
    const streams = Array.from({ length: 20 }, () => till.follow("x"));
    const outcomes = await Promise.allSettled(streams.map(first));
    const refusals = outcomes.filter((each) => each.status === "rejected").map((each) => each.reason);
    expect([runs, refusals.length]).toEqual([2, 18]);
    for (const { code, message } of refusals) {
      expect([code, message]).toEqual(["resource_exhausted", expect.stringContaining("concurrentCalls (2) streams")]);
    }
    expect(await till.charge("x")).toBe("paid");
    held.open();
    await Promise.all(streams.filter((_, index) => outcomes[index].status === "fulfilled").map(collect));
    expect(await Promise.all([collect(till.follow("x")), collect(till.follow("x"))])).toEqual([["open"], ["open"]]);
  });

  test("limits.concurrentStreams outranks it", async () => {
    const { till } = await deploy(way, { follow: endless }, { limits: { concurrentCalls: 1, concurrentStreams: 2 } });
    await Promise.all([first(till.follow("x")), first(till.follow("x"))]);
    expect((await failureOf(first(till.follow("x")))).message).toContain("limits.concurrentStreams (2)");
  });

  test("a stream gives its place back however it ends", async () => {
    const dropping = (next) => ({
      async invoke(invocation) {
        const result = await next.invoke(invocation);
        return invocation.args[0] === "dropped" ? { ...result, value: undefined, exception: new Error("no") } : result;
      },
    });
    function follow(how: string) {
      if (how === "refused") throw new Error("no");
      if (how === "stuck") return endless();
      if (how === "no stream") return 1;
      return (function* () {
        yield "open";
        if (how === "broken") throw new Error("no");
      })();
    }
    const { till } = await deploy(way, { follow }, { limits: { concurrentStreams: 1 } }, [dropping]);
    for (const how of ["refused", "no stream", "broken", "dropped"]) {
      await failureOf(collect(till.follow(how)));
      expect(await collect(till.follow("whole")), how).toEqual(["open"]);
    }
    for await (const _ of till.follow("stuck")) break;
    await eventually(async () => expect(await collect(till.follow("whole"))).toEqual(["open"]));
  });
});

test("streams of requests count as streams", async () => {
  const arrived = gate();
  const talk = () => {
    arrived.open();
    return forever();
  };
  const { till } = await deploy("tri", { talk, charge: () => "paid" }, { limits: { concurrentCalls: 1 } });
  collect(till.talk([])).catch(() => {});
  await arrived.opened;
  expect((await failureOf(collect(till.talk([])))).code).toBe("resource_exhausted");
  expect(await till.charge("x")).toBe("paid");
});
