import fc from "fast-check";
import { expect, test } from "vitest";
import { detectProtocol } from "./detect.js";

test.each([
  ["\xda\xbb", "dubbo"],
  ["PRI ", "http2"],
  ["POST ", "http1"],
  ["OPTIONS ", "http1"],
  ["\x16\x03", "tls"],
  ["PRO", "unknown"],
  ["l", "unknown"],
])("%j is %s, and each shorter start is incomplete", (text, protocol) => {
  const verdicts = [...text].map((_, index) => detectProtocol(Buffer.from(text.slice(0, index + 1), "latin1")));
  expect(verdicts).toEqual([...Array(text.length - 1).fill("incomplete"), protocol]);
});

test("eight bytes always decide, and more bytes never change a verdict", () => {
  const start = fc.constantFrom("", "P", "PU", "OPTIONS", "\xda", "GET ");
  fc.assert(
    fc.property(start, fc.uint8Array({ minLength: 8 }), (text, rest) => {
      const bytes = Buffer.concat([Buffer.from(text, "latin1"), rest]);
      const verdicts = new Set([...bytes].map((_, index) => detectProtocol(bytes.subarray(0, index + 1))));
      verdicts.delete("incomplete");
      expect([...verdicts]).toEqual([detectProtocol(bytes.subarray(0, 8))]);
    }),
    { seed: 1 },
  );
});
