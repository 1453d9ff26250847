import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Echo, failureOf, gate, recorder, testApp } from "../app/fixture.js";
import { eventually } from "../harness/eventually.js";
import { collect } from "../triple/probe.js";
import { counted, deploy, STREAM_WAYS, Till, WAYS } from "./fixture.js";

const BUG = { err: { name: "TypeError" } };
const bug = () => (undefined as unknown as { length: string }).length;
const aborted = ({ signal }) => (signal.aborted ? Promise.resolve() : once(signal, "abort"));

describe.each(WAYS)("%s", (way) => {
  test("a bug is logged once", async () => {
    const { till, complaints } = await deploy(way, { charge: bug });
    await failureOf(till.charge("x"));
    expect(complaints()).toMatchObject([BUG]);
  });

  test("so is a filter's, before the handler has run", async () => {
    const { till, complaints } = await deploy(way, {}, {}, [() => ({ invoke: bug })]);
    await failureOf(till.charge("x", { retries: 0 }));
    expect(complaints()).toMatchObject([{ ...BUG, message: "a filter of test.Till.charge threw" }]);
  });

  test("so is a result of the wrong type, which is not asked for again", async () => {
    const charge = counted(() => ({}));
    const { till, complaints } = await deploy(way, { charge });
    await failureOf(till.charge("x"));
    expect([charge.runs, complaints().length]).toEqual([1, 1]);
  });

  test("so is a bug after the deadline, but not the interruption itself", async () => {
    const ended = new Set();
    async function charge(how, context) {
      await aborted(context);
      ended.add(how);
      if (how === "reason") context.signal.throwIfAborted();
      if (how === "timer") await sleep(1, 0, { signal: context.signal });
      return bug();
    }
    const { till, complaints } = await deploy(way, { charge });
    for (const how of ["reason", "timer", "bug"]) {
      // On a busy machine a call can time out before it is sent.
      while (!ended.has(how)) {
        await failureOf(till.charge(how, { timeoutMs: 100, retries: 0 }));
        await eventually(() => expect(ended).toContain(how), { timeoutMs: 2000 }).catch(() => {});
      }
    }
    await eventually(() => expect(complaints()).toMatchObject([BUG]));
  });
});

describe.each(STREAM_WAYS)("%s, a stream's bug is logged once", (way) => {
  const HANDLERS = {
    "before it opens": bug,
    "at its first message": async function* () {
      yield bug();
    },
    "at a later one": function* () {
      yield "first";
      yield bug();
    },
    "if it is no stream": () => "text",
  };
  test.each(Object.keys(HANDLERS))("%s", async (name) => {
    const { till, complaints } = await deploy(way, { follow: HANDLERS[name] });
    await failureOf(collect(till.follow("x")));
    expect(complaints()).toMatchObject([{ ...BUG, message: "test.Till.follow threw" }]);
  });

  test("after its caller has left", async () => {
    async function* follow(_card, context) {
      try {
        yield "first";
        await aborted(context);
      } finally {
        bug();
      }
    }
    const { till, complaints } = await deploy(way, { follow });
    for await (const _ of till.follow("x")) break;
    await eventually(() => expect(complaints()).toMatchObject([BUG]));
  });
});

test.each(["tri", "rest"])("%s, a response attachment that cannot be sent is logged once", async (way) => {
  const charge = (_card, { responseAttachments }) => {
    responseAttachments["no header"] = "x";
    return "paid";
  };
  const { till, complaints } = await deploy(way, { charge });
  await failureOf(till.charge("x"));
  expect(complaints().map(({ err, message }) => err?.message ?? message)).toEqual([
    `cannot send the response's attachments: the attachment key "no header" cannot be an HTTP header name`,
  ]);
});

test.each(["dubbo", "in process"])("%s, a one-way call's bug is logged once, and so is its filter's", async (way) => {
  const ran = gate();
  const charge = (card) => (card === "bug" ? bug() : ran.open());
  const filter = (next) => ({ invoke: (call) => (call.args[0] === "filter's bug" ? bug() : next.invoke(call)) });
  const { consume, complaints } = await deploy(way, { charge }, {}, [filter]);
  const till = consume(Till, { oneway: true });
  await till.charge("bug");
  await till.charge("filter's bug");
  await till.charge("next");
  await ran.opened;
  await new Promise(setImmediate);
  expect(complaints()).toMatchObject([BUG, BUG]);
});

test("a bug that passes through a second handler in process is logged once", async () => {
  const logger = recorder();
  const app = testApp({ logger });
  app.provide(Echo, { echo: bug, copy: bug, tell: (text) => echo.echo(text) });
  const echo = app.consume(Echo);
  await failureOf(echo.tell("x"));
  expect(logger.lines.filter(({ err }) => err)).toMatchObject([{ ...BUG, message: "test.Echo.echo threw" }]);
});
