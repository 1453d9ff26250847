import type { Fail, Token } from "./lexer.js";

const CHARACTER_ESCAPES = new Map(
  Object.entries({ a: 7, b: 8, f: 12, n: 10, r: 13, t: 9, v: 11, "\\": 92, "'": 39, '"': 34, "?": 63 }),
);
const STRING_PART = /([^\\]+)|\\(?:([0-7]{1,3})|[xX]([\da-fA-F]{1,2})|(u[\da-fA-F]{4}|U[\da-fA-F]{8})|(.))/gs;

export function integerValue({ text }: Token): bigint {
  return BigInt(/^0\d/.test(text) ? `0o${text}` : text);
}

/** The bytes that adjacent string literals spell. */
export function stringBytes(tokens: readonly Token[], fail: Fail): Buffer {
  const parts: Buffer[] = [];
  for (const token of tokens) {
    for (const [part, plain, octal, hex, unicode, character] of token.text.slice(1, -1).matchAll(STRING_PART)) {
      const invalid = (): never => fail(token, `${part} is not a valid escape`);
      if (plain) {
        parts.push(Buffer.from(plain));
      } else if (unicode) {
        const code = Number.parseInt(unicode.slice(1), 16);
        parts.push(Buffer.from(code > 0x10ffff ? invalid() : String.fromCodePoint(code)));
      } else {
        const byte = character ? CHARACTER_ESCAPES.get(character) : Number.parseInt(octal ?? hex ?? "", octal ? 8 : 16);
        parts.push(Buffer.of(byte === undefined || byte > 255 ? invalid() : byte));
      }
    }
  }
  return Buffer.concat(parts);
}
