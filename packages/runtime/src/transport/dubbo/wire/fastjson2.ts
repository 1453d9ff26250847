const SHORT_LATIN1 = 0x49;
const LATIN1 = 0x79;
/** By type byte, from 0x7a. */
const ENCODINGS = ["utf-8", "utf-16le", "utf-16le", "utf-16be", "gb18030"];

/**
 * Reads the one kind of fastjson2 body that reaches a hessian2 peer: the string of an error or an
 * event from a provider that prefers fastjson2. It is a 4-byte length, then JSONB.
 * Returns undefined for any other value.
 */
export function readFastjson2String(body: Buffer): string | undefined {
  const type = body[4] ?? 0;
  if (type < SHORT_LATIN1) return undefined;
  if (type < LATIN1) return body.toString("latin1", 5, 5 + type - SHORT_LATIN1);
  // The string runs to the end of the body, so only the width of its length matters.
  const lengthType = body[5] ?? 0;
  const text = body.subarray(5 + (lengthType < 0x30 ? 1 : lengthType < 0x40 ? 2 : lengthType < 0x48 ? 3 : 5));
  if (type === LATIN1) return text.toString("latin1");
  const encoding = ENCODINGS[type - LATIN1 - 1];
  return encoding === undefined ? undefined : new TextDecoder(encoding).decode(text);
}
