/** Pausing a caller that does not read is not enough: the calls that it has already made still bring answers. */
import { constants } from "node:http2";
import { expect, test } from "vitest";
import { gate, serve } from "../app/fixture.js";
import { heapBytes } from "../chaos/heap-bytes.js";
import { echoRequest, rawConsumer } from "../dubbo/raw.js";
import { eventually } from "../harness/index.js";
import { serveProbe } from "../triple/probe.js";
import { framed, outcomeOf, rawClient } from "../triple/raw-http2.js";

const MIB = 2 ** 20;
const CALLS = 128;
const ANSWER_BYTES = 4 * MIB;

const CALLERS = {
  async dubbo(answer) {
    const text = "x".repeat(ANSWER_BYTES);
    const { socket } = await rawConsumer((await serve({ echo: () => answer(text) })).port);
    socket.pause().write(Buffer.concat(Array(CALLS).fill(echoRequest(""))));
  },
  async tri(answer) {
    const payload = new Uint8Array(ANSWER_BYTES);
    const { open } = await rawClient((await serveProbe({ unary: () => answer({ payload }) })).port);
    for (let call = 0; call < CALLS; call++) open("Unary").end(framed());
  },
  "tri stream": (answer) => openStreams(answer),
  "gRPC-Web stream": (answer) => openStreams(answer, { "content-type": "application/grpc-web" }),
};

async function openStreams(answer, headers = {}) {
  const payload = new Uint8Array(ANSWER_BYTES);
  async function* download() {
    yield await answer({ payload });
  }
  const client = await rawClient((await serveProbe({ download })).port);
  const streams = Array.from({ length: CALLS }, () => client.open("Download", headers).end(framed()));
  return { ...client, streams };
}

test.each(Object.keys(CALLERS))("of 512 MiB of answers that a %s caller never reads, half are kept", async (name) => {
  const { opened, open } = gate();
  let running = 0;
  await CALLERS[name](async (value) => {
    running++;
    await opened;
    running--;
    return value;
  });
  await eventually(() => running === CALLS);
  const before = heapBytes();
  open();
  await eventually(() => running === 0);
  expect((heapBytes() - before) / MIB).toBeLessThan(400);
});

test("a stream past the limit is told why, and the connection has room again once the others have gone", async () => {
  const { streams, call } = await openStreams((value) => value);
  expect(await outcomeOf(streams.at(-1))).toMatchObject({ status: 8, message: expect.stringContaining("not read") });
  expect((await call("Empty", framed())).status).toBe(0);
  for (const stream of streams) stream.close(constants.NGHTTP2_CANCEL);
  await eventually(async () => expect((await call("Download", framed())).body.length).toBeGreaterThan(ANSWER_BYTES));
});
