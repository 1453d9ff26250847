import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { load } from "../../bench/src/framework/load.js";
import { render, tabulate } from "../../bench/src/framework/report.js";

const samples = new Map([
  ["ours", [900, 100, 800].map((rate) => ({ "calls/s": rate, MB: 50 }))],
  ["theirs", [100, 300].map((rate) => ({ "calls/s": rate, MB: 100 }))],
]);

test("targets are judged on medians, and only where both rows were measured", () => {
  const table = tabulate("Echo", samples, [
    { of: "ours", to: "theirs", atLeast: 4 },
    { of: "ours", to: "theirs", atLeast: 4.1 },
    { of: "ours", figure: "MB", atMost: 49 },
    { of: "ours", to: "left out", atLeast: 1 },
  ]);
  expect(render(table)).toMatchInlineSnapshot(`
    "### Echo

    |        | calls/s | spread | ours ÷ this |  MB |
    | ------ | ------: | -----: | ----------: | --: |
    | ours   |     800 |   100% |             |  50 |
    | theirs |     200 |   100% |          4x | 100 |

    - met: ours ÷ theirs, calls/s: 4 (target: at least 4)
    - MISSED: ours ÷ theirs, calls/s: 4 (target: at least 4.1)
    - MISSED: ours, MB: 50 (target: at most 49)"
  `);
});

test("the load keeps as many calls in flight as asked, and counts them", async () => {
  let [open, most, made] = [0, 0, 0];
  async function call() {
    made++;
    most = Math.max(most, ++open);
    await nextTurn();
    open--;
  }
  const { calls } = await load({ call, check() {} }, 7, 20);
  expect({ calls, most, open }).toEqual({ calls: made, most: 7, open: 0 });
});

test("a wrong reply ends the load", async () => {
  const caller = { call: async () => "wrong", check: (reply) => expect(reply).toBe("right") };
  await expect(load(caller, 1, 0)).rejects.toThrow("'wrong' to be 'right'");
});
