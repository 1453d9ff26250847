/** A consumer may open its connection at any moment of a provider's graceful stop. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { Echo, gate, serve, testApp } from "./fixture.js";

/** Stops a provider that a call over HTTP keeps draining for `heldTurns`, while a new consumer calls every few turns. */
async function outcomesOfStop(protocol, heldTurns) {
  const [started, finish] = [gate(), gate()];
  const { app, port } = await serve({ tell: () => started.open() ?? finish.opened }, { drainTimeoutMs: 10_000 });
  const consume = (scheme) =>
    testApp().consume(Echo, { url: `${scheme}://127.0.0.1:${port}`, retries: 0, check: false });
  const call = () =>
    consume(protocol)
      .echo("answered")
      .catch((error) => (error.undelivered ? "undelivered" : error.message));
  const held = consume("rest").tell("");
  await started.opened;
  const calls = [await call()];
  const stopping = app.stop();
  // Lets the first connection's drain end, so that the held call is the last thing that the provider waits for.
  await new Promise((resolve) => setTimeout(resolve, protocol === "dubbo" ? 150 : 20));
  for (let turn = 0; turn < heldTurns + 12; turn++) {
    if (turn % 4 === 0) calls.push(call());
    if (turn === heldTurns) finish.open();
    await nextTurn();
  }
  await Promise.all([stopping, held]);
  return Promise.all(calls);
}

test.each(["dubbo", "tri"])("over %s, each call is answered or is known not to have run", async (protocol) => {
  const outcomes = [];
  for (const heldTurns of [8, 9, 10, 11]) outcomes.push(...(await outcomesOfStop(protocol, heldTurns)));
  expect([...new Set(outcomes)].sort()).toEqual(["answered", "undelivered"]);
});
