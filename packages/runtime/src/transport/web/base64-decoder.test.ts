import fc from "fast-check";
import { expect, test } from "vitest";
import { Base64Decoder } from "./base64-decoder.js";

function decode(text: string, size = 1) {
  const decoder = new Base64Decoder();
  const pieces = [];
  for (let at = 0; at < text.length; at += size) pieces.push(decoder.decode(Buffer.from(text.slice(at, at + size))));
  decoder.end();
  return Buffer.concat(pieces);
}

test("pieces that were each padded come back whole, however the text is cut", () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array()), fc.integer({ min: 1, max: 50 }), (pieces, size) => {
      const text = pieces.map((piece) => Buffer.from(piece).toString("base64")).join("");
      expect(decode(text, size)).toEqual(Buffer.concat(pieces));
    }),
    { seed: 1, numRuns: 200 },
  );
});

test.each(["AAA", "AA!A", "A===", "=AAA", "AA=A"])("%s is refused", (text) => {
  expect(() => decode(text)).toThrow("not base64");
});
