/** HPACK's Huffman code (RFC 7541, appendix B). It is canonical, so the lengths of the codes determine them. */
import { ConnectionError } from "../frame.js";

const EOS = 256;
/** The bits of each byte's code, and last of EOS, as digits of base 36. */
const LENGTH_DIGITS =
  "dnsssssssoussussssssssusssssssss6aacd68baa8b8666555666666678f6ca" +
  "d67777777777777777777777878djde6f56565666577666567655677777fbeds" +
  "kmkkmmmnmnnnnnonoomnonnnnlmnmnnomlkmmnnlnmmolmnnllmlnmnnkmmmnmmn" +
  "qqkjmnmpqqqrrqopjlqrrqrollqqsrrrkoklmllnmmppooqnqrqqrrrrrsrrrrrqu";
const LONGEST_BITS = 30;
const MOST_PADDING_BITS = 7;

/** A step of the decoder holds the next state in its low byte, then a symbol, and then these flags. */
const EMITS = 1 << 16;
const FAILS = 1 << 17;
const MAY_END = 1 << 18;

interface Tables {
  readonly lengths: Uint8Array;
  readonly codes: Uint32Array;
  /** For each inner node of the code's tree, and each four bits of input. */
  readonly steps: Uint32Array;
}

let tables: Tables | undefined;

export function huffmanLength(text: string): number {
  tables ??= buildTables();
  let bits = 0;
  for (let index = 0; index < text.length; index++) bits += tables.lengths[text.charCodeAt(index) & 0xff] as number;
  return (bits + 7) >>> 3;
}

/** Writes Latin-1 text, and returns where it ends. */
export function writeHuffman(text: string, target: Buffer, start: number): number {
  tables ??= buildTables();
  const { lengths, codes } = tables;
  let at = start;
  let pending = 0;
  let pendingBits = 0;
  for (let index = 0; index < text.length; index++) {
    const symbol = text.charCodeAt(index) & 0xff;
    const code = codes[symbol] as number;
    // A long code goes in two parts, so that `pending` stays within 32 bits.
    for (let left = lengths[symbol] as number; left > 0; ) {
      const bits = Math.min(left, 16);
      left -= bits;
      pending = (pending << bits) | ((code >>> left) & ((1 << bits) - 1));
      for (pendingBits += bits; pendingBits >= 8; pendingBits -= 8) target[at++] = pending >>> (pendingBits - 8);
    }
  }
  if (pendingBits > 0) target[at++] = (pending << (8 - pendingBits)) | (0xff >>> pendingBits);
  return at;
}

export function readHuffman(source: Buffer, start: number, end: number): string {
  tables ??= buildTables();
  const { steps } = tables;
  // The shortest code has five bits.
  const text = Buffer.allocUnsafe(Math.ceil(((end - start) * 8) / 5));
  let length = 0;
  let step = MAY_END;
  let flags = 0;
  for (let at = start; at < end; at++) {
    const byte = source[at] as number;
    step = steps[((step & 0xff) << 4) | (byte >>> 4)] as number;
    if ((step & EMITS) !== 0) text[length++] = step >>> 8;
    flags |= step;
    step = steps[((step & 0xff) << 4) | (byte & 0xf)] as number;
    if ((step & EMITS) !== 0) text[length++] = step >>> 8;
    flags |= step;
  }
  if ((flags & FAILS) !== 0 || (step & MAY_END) === 0) {
    throw new ConnectionError("COMPRESSION_ERROR", "a header is not in valid Huffman code");
  }
  return text.toString("latin1", 0, length);
}

function buildTables(): Tables {
  const lengths = Uint8Array.from(LENGTH_DIGITS, (digit) => Number.parseInt(digit, 36));
  const codes = new Uint32Array(lengths.length);
  for (let bits = 1, code = 0; bits <= LONGEST_BITS; bits++, code *= 2) {
    for (let symbol = 0; symbol <= EOS; symbol++) if (lengths[symbol] === bits) codes[symbol] = code++;
  }
  return { lengths, codes, steps: buildSteps(buildTree(lengths, codes)) };
}

/** The two children of each inner node: another inner node, or the complement of a symbol. */
function buildTree(lengths: Uint8Array, codes: Uint32Array): Int16Array {
  const children = new Int16Array(2 * EOS);
  let nodes = 1;
  for (const [symbol, code] of codes.entries()) {
    let node = 0;
    for (let bit = (lengths[symbol] as number) - 1; bit > 0; bit--) {
      const edge = 2 * node + ((code >>> bit) & 1);
      children[edge] ||= nodes++;
      node = children[edge] as number;
    }
    children[2 * node + (code & 1)] = ~symbol;
  }
  return children;
}

function buildSteps(children: Int16Array): Uint32Array {
  // Text is padded with the first bits of EOS, which are all ones.
  const ends = [0];
  while (ends.length <= MOST_PADDING_BITS) ends.push(children[2 * (ends.at(-1) as number) + 1] as number);
  return new Uint32Array(16 * EOS).map((_, index) => {
    let node = index >>> 4;
    let step = 0;
    for (let bit = 3; bit >= 0; bit--) {
      node = children[2 * node + ((index >>> bit) & 1)] as number;
      if (node >= 0) continue;
      step = ~node === EOS ? FAILS : EMITS | (~node << 8);
      node = 0;
    }
    return step | node | (ends.includes(node) ? MAY_END : 0);
  });
}
