import { setImmediate as endOfTurn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { Outbox } from "./outbox.js";

function outboxAt() {
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  const outbox = new Outbox();
  const sent = [];
  return { clock, sent, add: (reply) => outbox.add(() => sent.push(reply)) };
}

test("replies leave in order: eight at a time, and the rest when the turn ends", async () => {
  const { sent, add } = outboxAt();
  for (const round of [1, 2]) {
    for (let reply = 0; reply < 10; reply++) add(reply);
    expect(sent, `round ${round}`).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    await endOfTurn();
    expect(sent.splice(0)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  }
});

test("a reply waits for one slow handler at most", () => {
  const { clock, sent, add } = outboxAt();
  add("first");
  clock.mockReturnValue(5);
  add("slow");
  expect(sent).toEqual(["first", "slow"]);
});
