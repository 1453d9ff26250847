import type { Constant } from "../model/annotation.js";
import { STRING } from "../model/jdk-types.js";

/** A constant with its Java type. Here a `char` is its code unit, so that it can take part in arithmetic. */
export interface TypedConstant {
  readonly type: string;
  readonly value: Constant;
}

const ESCAPES: Readonly<Record<string, string>> = { b: "\b", t: "\t", n: "\n", f: "\f", r: "\r", s: " ", "\n": "" };

/** The value of a literal, by its type in the grammar; undefined for `null` and for all that is no literal. */
export function literalValue(nodeType: string, text: string): TypedConstant | undefined {
  if (nodeType === "true" || nodeType === "false") return { type: "boolean", value: nodeType === "true" };
  if (nodeType === "character_literal") return { type: "char", value: decodeEscapes(text.slice(1, -1)).charCodeAt(0) };
  if (nodeType === "string_literal") {
    const body = text.startsWith('"""') ? stripIndent(text.slice(text.indexOf("\n") + 1, -3)) : text.slice(1, -1);
    return { type: STRING, value: decodeEscapes(body) };
  }
  if (nodeType.endsWith("integer_literal")) return integerValue(text.replaceAll("_", ""));
  if (nodeType.endsWith("floating_point_literal")) return floatingValue(text.replaceAll("_", ""));
  return undefined;
}

/** The shortest decimal that reads back as the same `float`. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return Number(value.toPrecision(9));
}

function integerValue(text: string): TypedConstant {
  const value = BigInt(text.replace(/l$/i, "").replace(/^0(?=[0-7]+$)/, "0o"));
  return /l$/i.test(text)
    ? { type: "long", value: BigInt.asIntN(64, value) }
    : { type: "int", value: Number(BigInt.asIntN(32, value)) };
}

function floatingValue(text: string): TypedConstant {
  const [, whole, fraction = "", exponent] = /^0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)/i.exec(text) ?? [];
  const value =
    exponent === undefined
      ? Number.parseFloat(text)
      : (Number.parseInt(whole + fraction, 16) / 16 ** fraction.length) * 2 ** Number(exponent);
  return /f$/i.test(text) ? { type: "float", value: Math.fround(value) } : { type: "double", value };
}

function decodeEscapes(text: string): string {
  return text.replace(/\\(?:([0-3][0-7]{2}|[0-7]{1,2})|(.))/gs, (_, octal: string | undefined, letter: string) =>
    octal === undefined ? (ESCAPES[letter] ?? letter) : String.fromCharCode(Number.parseInt(octal, 8)),
  );
}

/** A text block's last line counts towards the common indentation even if it is blank. */
function stripIndent(text: string): string {
  const lines = text.split("\n");
  const indent = lines
    .filter((line, index) => line.trim() !== "" || index === lines.length - 1)
    .reduce((least, line) => Math.min(least, line.length - line.trimStart().length), Number.POSITIVE_INFINITY);
  return lines.map((line) => line.slice(indent).trimEnd()).join("\n");
}
