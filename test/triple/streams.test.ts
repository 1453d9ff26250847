import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { RpcError } from "@dubbo-ts/runtime";
import { describe, expect, test } from "vitest";
import { failureOf, gate } from "../app/fixture.js";
import { Probe } from "../gen/triple/index.js";
import { eventually } from "../harness/eventually.js";
import { clientCases } from "./client-cases.js";
import { bytes, collect, consume, forever, probePair, serveProbe } from "./probe.js";
import { framed, rawServer, reply } from "./raw-http2.js";

describe("our client and our server", () => {
  clientCases(async () => {
    const { port, seen } = await serveProbe();
    return { port, cancellations: () => seen.cancellations };
  });
});

/** An endless source of 1 KiB messages, which counts them and notes that it was closed. */
function firehose() {
  const state = { produced: 0, closed: false };
  async function* messages() {
    try {
      for (;;) yield { payload: bytes(1024), receivedBytes: state.produced++ };
    } finally {
      state.closed = true;
    }
  }
  return { state, messages };
}

/** Waits until whole round trips on the connection no longer move the producer on. */
async function stalled(state, probe) {
  await eventually(async () => {
    const { produced } = state;
    for (let trip = 0; trip < 5; trip++) await probe.empty({});
    expect(produced).toBeGreaterThan(0);
    expect(state.produced).toBe(produced);
  });
  return state.produced;
}

describe("flow control", () => {
  test("a caller that stops reading stops the provider, which goes on in order when it reads again", async () => {
    const { state, messages } = firehose();
    const { probe } = await probePair({ download: messages });
    const answers = probe.download({})[Symbol.asyncIterator]();
    await answers.next();
    expect(await stalled(state, probe)).toBeLessThan(1024);
    for (let expected = 1; expected < 5000; expected++) {
      if ((await answers.next()).value.receivedBytes !== expected) expect.fail(`message ${expected} is out of order`);
    }
    expect(await stalled(state, probe)).toBeLessThan(5000 + 1024);
  });

  test("a provider that stops reading stops the caller, until it answers", async () => {
    const { state, messages } = firehose();
    const answer = gate();
    const { probe } = await probePair({ upload: () => answer.opened });
    const uploading = probe.upload(messages());
    expect(await stalled(state, probe)).toBeLessThan(1024);
    answer.open({ receivedBytes: 7 });
    expect((await uploading).receivedBytes).toBe(7);
    await eventually(() => expect(state.closed).toBe(true));
  });

  test("a slow reader gets every message of a stream that ended before its provider stopped", async () => {
    const { app, probe } = await probePair({}, { drainTimeoutMs: 20_000 });
    const answers = probe.download({ answerSizes: Array(40).fill(1024) })[Symbol.asyncIterator]();
    await answers.next();
    await app.stop();
    expect(await collect({ [Symbol.asyncIterator]: () => answers })).toHaveLength(39);
  });

  test("many messages at the payload limit pass at once", async () => {
    const { probe } = await probePair();
    const size = 8 * 2 ** 20 - 32;
    const calls = Array.from({ length: 6 }, () => probe.unary({ payload: bytes(size), answerSizes: [size] }));
    expect((await Promise.all(calls)).map(({ payload }) => payload.length)).toEqual(Array(6).fill(size));
  });
});

describe("cancellation", () => {
  test("leaving the loop closes the provider's generator and the caller's own requests", async () => {
    const [answers, asks] = [firehose(), firehose()];
    const { probe } = await probePair({ chat: answers.messages });
    for await (const _answer of probe.chat(asks.messages())) break;
    await eventually(() => expect([answers.state.closed, asks.state.closed]).toEqual([true, true]));
  });

  test("return() takes effect while next() is waiting", async () => {
    const { probe, seen } = await probePair();
    const answers = probe.download({ answerSizes: [1], hang: true })[Symbol.asyncIterator]();
    await answers.next();
    const waiting = answers.next();
    await answers.return();
    expect((await waiting).done).toBe(true);
    await eventually(() => expect(seen.cancellations).toBe(1));
  });

  test("an abort ends the loop even if more messages have arrived", async () => {
    const { probe } = await probePair();
    const controller = new AbortController();
    const answers = probe.download({ answerSizes: [1, 2, 3] }, { signal: controller.signal })[Symbol.asyncIterator]();
    await answers.next();
    await probe.empty({});
    controller.abort();
    expect(await failureOf(answers.next())).toMatchObject({ code: "canceled" });
  });

  test("requests that fail halfway never look complete to the provider", async () => {
    const [started, outcome] = [gate(), gate()];
    const upload = (asks) => {
      started.open();
      return collect(asks).then(outcome.open, outcome.open);
    };
    const { probe } = await probePair({ upload: (asks) => upload(asks).then(forever) });
    async function* asks() {
      yield {};
      await started.opened;
      throw new Error("the disk is gone");
    }
    expect((await failureOf(probe.upload(asks()))).message).toContain(
      "the stream of requests failed: the disk is gone",
    );
    expect(await outcome.opened).toMatchObject({ code: "canceled" });
  });

  test("a lost connection fails the stream at both ends", async () => {
    const { app, probe, seen } = await probePair();
    const answers = probe.download({ answerSizes: [1], hang: true })[Symbol.asyncIterator]();
    await answers.next();
    const failure = failureOf(answers.next());
    await app.stop();
    expect(await failure).toMatchObject({ code: "unavailable" });
    expect(seen.cancellations).toBe(1);
  });
});

describe("deadlines", () => {
  test("the provider learns the deadline, and its signal aborts", async () => {
    const seen = gate();
    const { probe } = await probePair({
      async unary(_ask, { deadline, signal }) {
        const remainingMs = deadline - Date.now();
        await once(signal, "abort");
        seen.open(remainingMs);
        return {};
      },
    });
    await probe.empty({});
    expect((await failureOf(probe.unary({}, { timeoutMs: 1000 }))).message).toContain("no answer within 1000 ms");
    expect(await seen.opened).toBeLessThanOrEqual(1000);
  });

  test("a configured timeout does not cut a stream short", async () => {
    const { port } = await serveProbe({
      async *download(_ask, { deadline }) {
        await sleep(200);
        yield { receivedBytes: deadline === undefined ? 1 : 0 };
      },
    });
    const probe = consume(Probe, port, {}, { timeoutMs: 100 });
    await probe.empty({}, { timeoutMs: 20_000 });
    expect(await collect(probe.download({}))).toMatchObject([{ receivedBytes: 1 }]);
  });
});

describe("what the provider throws", () => {
  test("arrives after the messages before it, with the attachments", async () => {
    const { probe } = await probePair({
      async *download(_ask, { responseAttachments }) {
        yield {};
        responseAttachments.Cursor = "第一页";
        throw new Error("the shelf fell");
      },
    });
    let attachments: unknown;
    const answers = probe
      .download({}, { onAttachments: (received) => (attachments = received) })
      [Symbol.asyncIterator]();
    expect((await answers.next()).done).toBe(false);
    expect(await failureOf(answers.next())).toMatchObject({
      code: "unknown",
      message: expect.stringContaining("the shelf fell"),
    });
    expect(attachments).toEqual({ Cursor: "第一页" });
  });

  test.each([
    ["not_found", 1],
    ["deadline_exceeded", 1],
    ["unavailable", 3],
  ])("keeps its details, and with %s is run %i times", async (code, runs) => {
    const details = [{ typeUrl: "type.googleapis.com/x.Y", value: Uint8Array.of(8, 1) }];
    let calls = 0;
    const { port } = await serveProbe({
      unary: () => Promise.reject(new RpcError(code, `run ${++calls}`, { details })),
    });
    expect(await failureOf(consume(Probe, port, {}, { retries: 2 }).unary({}))).toMatchObject({ code, details });
    expect(calls).toBe(runs);
  });

  test("never causes a stream of requests to be sent twice", async () => {
    let calls = 0;
    const { port } = await serveProbe({ upload: () => Promise.reject(new RpcError("unavailable", `run ${++calls}`)) });
    expect(await failureOf(consume(Probe, port, {}, { retries: 2 }).upload([{}]))).toMatchObject({
      code: "unavailable",
    });
    expect(calls).toBe(1);
  });
});

test("values that do not fit fail their call with the field's name", async () => {
  const { probe } = await probePair({ unary: () => ({ receivedBytes: 0.5 }), download: () => 7 });
  expect(await failureOf(probe.unary({ status: "x" }))).toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining("interop.Ask.status"),
  });
  expect(await failureOf(probe.unary({}))).toMatchObject({
    code: "internal",
    message: expect.stringContaining("interop.Answer.received_bytes"),
  });
  expect((await failureOf(collect(probe.download({})))).message).toContain("async iterable");
  expect(await failureOf(probe.upload({}))).toMatchObject({ code: "invalid_argument" });
});

test("a oneway call returns once it has been sent, before the provider has answered", async () => {
  const called = gate();
  const { port } = await serveProbe({ unary: (ask) => Promise.resolve(called.open(ask.status)).then(forever) });
  expect(await consume(Probe, port, {}, { oneway: true }).unary({ status: 7 })).toBeUndefined();
  expect(await called.opened).toBe(7);
});

test("small messages that wait for a window, on several streams at once, each keep their own bytes", async () => {
  const payloads = (seed) => Array.from({ length: 1500 }, (_, index) => bytes((index * 7) % 2100).fill(index + seed));
  async function* chat(asks) {
    for await (const { payload } of asks) yield { payload };
  }
  const { probe } = await probePair({ chat });
  const echo = async (seed) => {
    const sent = payloads(seed);
    const answers = await collect(probe.chat(sent.map((payload) => ({ payload }))));
    return sent.filter((payload, index) => Buffer.compare(payload, answers[index].payload) === 0).length;
  };
  expect(await Promise.all([echo(0), echo(100)])).toEqual([1500, 1500]);
});

describe("messages that arrive together", () => {
  const download = async (hexes, options = {}) => {
    const { port } = await rawServer((stream) => reply(stream, Buffer.concat(hexes.map((hex) => framed(hex)))));
    return consume(Probe, port).download({}, options)[Symbol.asyncIterator]();
  };

  test("are delivered up to one that is cut short, which does not borrow from the next", async () => {
    const answers = await download(["1001", "1002", "10", "1004"]);
    for (const count of [1, 2]) expect((await answers.next()).value.receivedBytes).toBe(count);
    expect(await failureOf(answers.next())).toMatchObject({
      code: "internal",
      message: expect.stringContaining("cannot decode the response"),
    });
  });

  test("are not delivered after the signal has aborted", async () => {
    const aborter = new AbortController();
    const answers = await download(["1001", "1002", "1003"], { signal: aborter.signal });
    for (const count of [1, 2]) expect((await answers.next()).value.receivedBytes).toBe(count);
    aborter.abort();
    expect((await failureOf(answers.next())).code).toBe("canceled");
  });
});
