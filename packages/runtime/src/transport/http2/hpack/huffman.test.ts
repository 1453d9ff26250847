import fc from "fast-check";
import { expect, test } from "vitest";
import { huffmanLength, readHuffman, writeHuffman } from "./huffman.js";

function encode(text) {
  const coded = Buffer.alloc(huffmanLength(text));
  expect(writeHuffman(text, coded, 0)).toBe(coded.length);
  return coded;
}

const decode = (coded) => readHuffman(coded, 0, coded.length);

test.each([
  ["www.example.com", "f1e3c2e5f23a6ba0ab90f4ff"],
  ["no-cache", "a8eb10649cbf"],
  ["Mon, 21 Oct 2013 20:13:21 GMT", "d07abe941054d444a8200595040b8166e082a62d1bff"],
])("%s is coded as in RFC 7541", (text, hex) => {
  expect(encode(text).toString("hex")).toBe(hex);
  expect(decode(Buffer.from(hex, "hex"))).toBe(text);
});

test("any bytes come back", () => {
  const texts = fc.uint8Array({ maxLength: 200 }).map((bytes) => Buffer.from(bytes).toString("latin1"));
  fc.assert(
    fc.property(texts, (text) => decode(encode(text)) === text),
    { seed: 6, numRuns: 500 },
  );
});

test.each([
  ["a whole byte of padding", "1fff"],
  ["padding of zeros", "18"],
  ["EOS", "ffffffff"],
])("%s is refused", (_name, hex) => {
  expect(() => decode(Buffer.from(hex, "hex"))).toThrow("not in valid Huffman code");
});
