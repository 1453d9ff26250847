/** Pausing a caller that does not read is not enough: the calls that it has already made still bring answers. */
import { expect, test } from "vitest";
import { gate, serve } from "../app/fixture.js";
import { heapBytes } from "../chaos/heap-bytes.js";
import { echoRequest, rawConsumer } from "../dubbo/raw.js";
import { eventually } from "../harness/index.js";
import { serveProbe } from "../triple/probe.js";
import { framed, rawClient } from "../triple/raw-http2.js";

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
};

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
