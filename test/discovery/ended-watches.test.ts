import { setImmediate as nextTurn } from "node:timers/promises";
import { createMemoryRegistry } from "@dubbo-ts/runtime";
import { expect, onTestFinished, test } from "vitest";
import { linkRoles } from "../../packages/runtime/src/registry/link.js";
import { Watches } from "../../packages/runtime/src/registry/watches.js";
import { recorder } from "../app/fixture.js";
import { heapBytes } from "../chaos/heap-bytes.js";

test("watches that have ended leave nothing behind while the registry stays up", async () => {
  const watches = new Watches(linkRoles(createMemoryRegistry(), recorder()), undefined);
  onTestFinished(() => watches.close());
  const comeAndGo = async (count: number) => {
    for (let index = 0; index < count; index++) {
      const unwatch = watches.rule("shop.tag-router", () => {});
      await nextTurn();
      unwatch();
    }
    return heapBytes();
  };
  const before = await comeAndGo(500);
  expect((await comeAndGo(5000)) - before).toBeLessThan(2 ** 20);
});
