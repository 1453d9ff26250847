/** A set-up file that gives every fast-check property a fresh seed, and a time in place of its number of runs. */
import { randomInt } from "node:crypto";
import { expect, vi } from "vitest";

vi.mock("fast-check", async (importOriginal) => {
  const { default: fc } = await importOriginal<typeof import("fast-check")>();
  const seed = Number(process.env.FUZZ_SEED ?? randomInt(2 ** 31));
  const interruptAfterTimeLimit = 1000 * Number(process.env.FUZZ_SECONDS ?? 5);
  const assert = (property, parameters) => {
    process.stdout.write(`FUZZ_SEED=${seed} ${expect.getState().currentTestName}\n`);
    return fc.assert(property, { ...parameters, seed, numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit });
  };
  return { default: { ...fc, assert } };
});
