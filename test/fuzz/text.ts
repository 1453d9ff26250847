/** What the fuzz tests share: input made of a grammar's own pieces, which gets further than random characters do. */
import fc from "fast-check";
import { expect } from "vitest";

const TRAPS = [
  "__proto__",
  "constructor",
  "prototype",
  "toString",
  "\u0000",
  "\ud800",
  "中",
  "1e999",
  "-1",
  "4294967296",
];

export function textOf(...pieces) {
  const piece = fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...pieces) }, fc.constantFrom(...TRAPS));
  return fc.array(piece, { maxLength: 24, size: "max" }).map((parts) => parts.join(""));
}

/** One of `samples`, with a few of its words and signs replaced, by others of theirs or by traps. */
export function mutationOf(...samples) {
  const tokensOf = (text) => text.match(/\w+|\s+|./g);
  const replacement = fc.constantFrom("", ...TRAPS, ...new Set(samples.flatMap(tokensOf)));
  const edits = fc.array(fc.tuple(fc.integer({ min: 0, max: 9999 }), replacement), { maxLength: 3 });
  return fc.tuple(fc.constantFrom(...samples), fc.noBias(edits)).map(([sample, changes]) => {
    const tokens = tokensOf(sample);
    for (const [place, token] of changes) tokens[place % tokens.length] = token;
    return tokens.join("");
  });
}

/** The words of V8's own errors, which mean that a parser tripped and did not refuse. */
export const TRIPPED =
  /Cannot (read|convert|destructure|set|use|create)|is not (a function|iterable)|call stack|Invalid (\w+ length|time value)/;

const prototypeKeys = () => [Object, Array, Function].flatMap(({ prototype }) => Reflect.ownKeys(prototype));

/** `parse` must return, or throw an error of its own, and must leave the prototypes alone. Some input must pass. */
export async function fuzz(arbitrary, parse, numRuns = 500) {
  const before = prototypeKeys().length;
  let accepted = 0;
  const property = fc.asyncProperty(arbitrary, async (input) => {
    try {
      await parse(input);
      accepted++;
    } catch (error) {
      if (!(error instanceof Error) || error.name === "AssertionError" || TRIPPED.test(error.message)) throw error;
    }
    expect(prototypeKeys().length).toBe(before);
  });
  await fc.assert(property, { seed: 1, numRuns });
  expect(accepted).toBeGreaterThan(0);
}
